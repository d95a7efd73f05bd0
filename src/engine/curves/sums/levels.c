#include "engine/curves/sums/levels.h"

#include "base/vector.h"
#include "engine/sector/block_sector.h"

static bool take_diagonals(EnergyLevels *levels, size_t order, Error *error)
{
    levels->order = order;
    levels->diagonals = ALLOC(&levels->eigen.pool, double, levels->blocks->magnet.count *order);
    return pool_check(&levels->eigen.pool, error);
}

/* Each operator is a linear combination of the pivot operator, total Sz and the identity. */
static bool diagonals_from_pivot(EnergyLevels *levels, Error *error)
{
    const Magnet *magnet = &levels->blocks->magnet;
    const StoredBlock *block = &levels->blocks->store.blocks[levels->number];
    TRY(take_diagonals(levels, block->order, error));
    for (size_t o = 1; o < magnet->count; o++) {
        const PivotForm *form = &magnet->pivot_form[o];
        double *diagonal = levels->diagonals + o * block->order;
        vector_fill(diagonal, form->constant + form->of_charge * magnet->sectors[levels->number].charge,
                    block->order);
        vector_add(diagonal, form->of_pivot, block->levels, block->order);
    }
    return true;
}

/* The Hamiltonian is diagonal in the sector's basis. */
static bool diagonals_from_matrices(EnergyLevels *levels, Error *error)
{
    const size_t parts = levels->sector.parts;
    TRY(take_diagonals(levels, levels->sector.order, error));
    for (size_t o = 1; o < levels->blocks->magnet.count; o++) {
        const SparseMatrix *matrix = &levels->blocks->store.blocks[levels->number].matrices[o];
        for (size_t row = 0; row < matrix->rows; row += parts)
            for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++)
                levels->diagonals[o * levels->order + row / parts] +=
                    matrix->column[i] == row ? matrix->value[i] : 0;
    }
    return true;
}

static bool find_commuting(EnergyLevels *levels, LinearCombination hamiltonian, Error *error)
{
    TRY((levels->blocks->has_pivot ? diagonals_from_pivot : diagonals_from_matrices)(levels, error));
    levels->eigen.levels = ALLOC(&levels->eigen.pool, double, levels->order);
    TRY(pool_check(&levels->eigen.pool, error));
    levels_diagonal(levels, hamiltonian, levels->eigen.levels);
    return true;
}

static void measure_panel(void *context, double *panel, const size_t *states, size_t count)
{
    EnergyLevels *levels = context;
    levels->sector.back_end->measure_lanes(&levels->sector, panel, levels->lane_values);
    for (size_t o = 1; o < levels->sector.measured_count; o++)
        for (size_t lane = 0; lane < count; lane++)
            levels->diagonals[o * levels->order + states[lane]] =
                levels->lane_values[o * DOUBLE_LANES + lane];
}

static bool diagonalise(EnergyLevels *levels, const Assignment *assignment, LinearCombination hamiltonian,
                        Error *error)
{
    Eigensystem *eigen = &levels->eigen;
    const size_t order = levels->sector.order, count = levels->sector.measured_count;
    eigen->grid = assignment_fit_grid(assignment, order);
    if (!grid_has_me(&eigen->grid))
        return true;
    levels->order = order;
    TRY(eigensystem_solve(eigen, hamiltonian, levels->needs_diagonals, error));
    if (!levels->needs_diagonals)
        return true;
    levels->lane_values = pool_alloc(&eigen->pool, count, ROW_BYTES);
    return comm_agree(&eigen->grid.comm, take_diagonals(levels, order, error), error) &&
           eigensystem_visit(eigen, measure_panel, levels, error) &&
           comm_sum(&eigen->grid.comm, levels->diagonals, count * order, error);
}

bool levels_find(EnergyLevels *levels, const Assignment *assignment, LinearCombination hamiltonian,
                 Error *error)
{
    ZeemanBlocks *blocks = levels->blocks;
    Sector *sector = &levels->sector;
    levels->eigen = (Eigensystem){.sector = sector, .grid = GRID_ALONE, .solver = assignment->solver};
    TRY(blocks->has_pivot || comm_agree(&assignment->grid->comm,
                                        block_sector_open(sector, &blocks->store, levels->loops, NULL,
                                                          blocks->magnet.count, error) &&
                                            sector_select(sector, levels->number, error),
                                        error));
    TRY(zeeman_commutes(blocks) ? find_commuting(levels, hamiltonian, error)
                                : diagonalise(levels, assignment, hamiltonian, error));
    levels->lowest = INFINITY;
    for (size_t a = 0; a < levels->order; a++)
        levels->lowest = fmin(levels->lowest, levels->eigen.levels[a]);
    return true;
}

void levels_free(EnergyLevels *levels)
{
    pool_free(&levels->eigen.pool);
    sector_close(&levels->sector);
}

void levels_diagonal(const EnergyLevels *levels, LinearCombination combination, double *values)
{
    vector_fill(values, 0, levels->order);
    for (size_t i = 0; i < combination.count; i++)
        vector_add(values, combination.weights[i],
                   levels->diagonals + (combination.first + i) * levels->order, levels->order);
}

bool levels_combination_is_zero(const EnergyLevels *levels, LinearCombination combination)
{
    for (size_t i = 0; i < combination.count; i++)
        TRY(!levels->blocks->magnet.operators[combination.first + i].count);
    return true;
}
