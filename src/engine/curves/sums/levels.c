#include "engine/curves/sums/levels.h"

#include "base/vector.h"
#include "engine/sector/block_sector.h"

static bool allocate_diagonals(EnergyLevels *levels, size_t order, Error *error)
{
    levels->order = order;
    levels->diagonals = ALLOC(&levels->eigen.pool, double, levels->blocks->magnet.count *order);
    return pool_check(&levels->eigen.pool, error);
}

/* Fills in each operator's expectation value in each eigenstate, for a sector in which every operator is a
 * linear combination of total Sz, the identity and one fixed operator, the pivot. The pivot's eigenvalues are
 * already in block->levels. */
static bool diagonals_from_pivot(EnergyLevels *levels, Error *error)
{
    const Magnet *magnet = &levels->blocks->magnet;
    const StoredBlock *block = &levels->blocks->store.blocks[levels->sector_index];
    TRY(allocate_diagonals(levels, block->order, error));
    for (size_t o = 1; o < magnet->count; o++) {
        const PivotForm *form = &magnet->pivot_form[o];
        double *diagonal = levels->diagonals + o * block->order;
        vector_fill(diagonal, form->constant + form->of_charge * magnet->sectors[levels->sector_index].charge,
                    block->order);
        vector_add(diagonal, form->of_pivot, block->levels, block->order);
    }
    return true;
}

/* Copies the diagonal of each operator's sparse matrix. This serves a Hamiltonian that is already diagonal,
 * so that the sector's basis states are its eigenstates. */
static bool diagonals_from_matrices(EnergyLevels *levels, Error *error)
{
    const size_t parts = levels->sector.parts;
    TRY(allocate_diagonals(levels, levels->sector.order, error));
    for (size_t o = 1; o < levels->blocks->magnet.count; o++) {
        const SparseMatrix *matrix = &levels->blocks->store.blocks[levels->sector_index].matrices[o];
        for (size_t row = 0; row < matrix->rows; row += parts)
            for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++)
                levels->diagonals[o * levels->order + row / parts] +=
                    matrix->column[i] == row ? matrix->value[i] : 0;
    }
    return true;
}

/* Finds the energies without diagonalising, when all operators commute. Each energy is then a weighted sum of
 * the operators' known eigenvalues. */
static bool find_commuting_levels(EnergyLevels *levels, LinearCombination hamiltonian, Error *error)
{
    TRY((levels->blocks->has_pivot ? diagonals_from_pivot : diagonals_from_matrices)(levels, error));
    levels->eigen.levels = ALLOC(&levels->eigen.pool, double, levels->order);
    TRY(pool_check(&levels->eigen.pool, error));
    levels_diagonal(levels, hamiltonian, levels->eigen.levels);
    return true;
}

/* Stores each operator's expectation value in the `count` eigenvectors of a panel. A panel holds vectors side
 * by side, and its column (lane) i is eigenstate states[i]. */
static void measure_panel(void *context, double *panel, const size_t *states, size_t count)
{
    EnergyLevels *levels = context;
    levels->sector.back_end->measure_lanes(&levels->sector, panel, levels->panel_values);
    for (size_t o = 1; o < levels->sector.measured_count; o++)
        for (size_t lane = 0; lane < count; lane++)
            levels->diagonals[o * levels->order + states[lane]] =
                levels->panel_values[o * DOUBLE_LANES + lane];
}

/* Diagonalises `hamiltonian` in the sector. With levels->needs_diagonals, it also computes each operator's
 * expectation value in each eigenstate. */
static bool diagonalise(EnergyLevels *levels, const Assignment *assignment, LinearCombination hamiltonian,
                        Error *error)
{
    Eigensystem *eigen = &levels->eigen;
    const size_t order = levels->sector.order, count = levels->sector.measured_count;
    eigen->grid = assignment_fit_grid(assignment, order);
    if (!grid_has_me(&eigen->grid))
        return true;
    levels->order = order;
    TRY(eigensystem_solve(eigen, hamiltonian, levels->needs_diagonals || levels->needs_vectors, error));
    if (!levels->needs_diagonals)
        return true;
    levels->panel_values = pool_alloc(&eigen->pool, count, ROW_BYTES);
    return comm_agree(&eigen->grid.comm, allocate_diagonals(levels, order, error), error) &&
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
                                            sector_select(sector, levels->sector_index, error),
                                        error));
    TRY(blocks->commutes ? find_commuting_levels(levels, hamiltonian, error)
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
