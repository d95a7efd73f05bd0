#include "engine/curves/sums/levels.h"

#include "base/vector.h"

static Block *block_of(const Levels *levels)
{
    return &levels->mount->store.blocks[levels->sector];
}

static bool take_room(Levels *levels, size_t order, bool has_diagonals, Error *error)
{
    levels->order = order;
    levels->energies = TAKE(&levels->pool, double, order);
    levels->diagonals =
        has_diagonals ? TAKE(&levels->pool, double, levels->mount->magnet.count *order) : NULL;
    return pool_check(&levels->pool, error);
}

static bool diagonals_by_pivot(Levels *levels, Error *error)
{
    const Magnet *magnet = &levels->mount->magnet;
    const Block *block = block_of(levels);
    TRY(take_room(levels, block->order, true, error));
    for (size_t o = 1; o < magnet->count; o++) {
        const Spanned *spanned = &magnet->spanned[o];
        double *diagonal = levels->diagonals + o * block->order;
        vector_fill(diagonal, spanned->constant + spanned->of_charge * magnet->sectors[levels->sector].charge,
                    block->order);
        vector_add(diagonal, spanned->of_pivot, block->levels, block->order);
    }
    return true;
}

static bool diagonals_by_states(Levels *levels, Error *error)
{
    const Block *block = block_of(levels);
    const size_t parts = block->basis.parts;
    TRY(take_room(levels, block->basis.rows / parts, true, error));
    for (size_t o = 1; o < levels->mount->magnet.count; o++) {
        const Sparse *matrix = &block->matrices[o];
        for (size_t row = 0; row < matrix->rows; row += parts)
            for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++)
                levels->diagonals[o * levels->order + row / parts] +=
                    matrix->column[i] == row ? matrix->value[i] : 0;
    }
    return true;
}

typedef struct {
    const Levels *levels;
    double *panel, *passing, *lanes;
} Panels;

static void measure_panel(const void *context, size_t first_column)
{
    const Panels *panels = context;
    const Levels *levels = panels->levels;
    for (size_t o = 1; o < levels->mount->magnet.count; o++) {
        levels->loops->measure(&block_of(levels)->matrices[o], panels->panel, panels->lanes);
        for (size_t lane = 0; lane < DOUBLE_LANES && first_column + lane < levels->vectors.columns; lane++)
            levels->diagonals[o * levels->order + matrix_column(&levels->vectors, first_column + lane)] =
                panels->lanes[lane];
    }
}

static void add_blend(const Levels *levels, Blend blend, Matrix *matrix)
{
    for (size_t i = 0; i < blend.count; i++)
        eigenpairs_add_sparse(matrix, &block_of(levels)->matrices[blend.first + i], blend.weights[i]);
}

static bool decompose(Levels *levels, const Assignment *assignment, Blend hamiltonian, Error *error)
{
    SCOPED_POOL(scratch);
    const Basis *basis = &block_of(levels)->basis;
    const size_t order = basis->rows / basis->parts;
    const Comm *comm = &levels->grid.comm;
    levels->grid = eigenpairs_grid(assignment, order);
    if (!grid_has_me(&levels->grid))
        return true;
    const Matrix layout = matrix_layout(&levels->grid, order, basis->parts == 2);
    Matrix matrix = matrix_like(&layout, &scratch);
    const Panels panels = {levels, pool_take(&scratch, basis->rows, ROW_BYTES),
                           pool_take(&scratch, basis->rows, ROW_BYTES), pool_take(&scratch, 1, ROW_BYTES)};
    if (levels->needs_diagonals)
        levels->vectors = matrix_like(&layout, &levels->pool);
    TRY(comm_agree(comm,
                   pool_check(&scratch, error) && take_room(levels, order, levels->needs_diagonals, error),
                   error));
    add_blend(levels, hamiltonian, &matrix);
    TRY(eigensolver_decompose(eigenpairs_solver(assignment, &levels->grid), &matrix, levels->energies,
                              levels->needs_diagonals ? &levels->vectors : NULL, error));
    if (!levels->needs_diagonals)
        return true;
    eigenpairs_visit_panels(&levels->vectors, panels.panel, panels.passing, measure_panel, &panels);
    return comm_sum(comm, levels->diagonals, levels->mount->magnet.count * order, error);
}

bool levels_find(Levels *levels, const Assignment *assignment, Blend hamiltonian, Error *error)
{
    Mount *mount = levels->mount;
    levels->grid = GRID_ALONE;
    TRY(mount->has_pivot ||
        comm_agree(&assignment->grid->comm,
                   store_enter(&mount->store, levels->sector, mount->magnet.count, error), error));
    if (mount_commutes(mount)) {
        TRY((mount->has_pivot ? diagonals_by_pivot : diagonals_by_states)(levels, error));
        levels_diagonal(levels, hamiltonian, levels->energies);
    } else {
        TRY(decompose(levels, assignment, hamiltonian, error));
    }
    levels->floor = INFINITY;
    for (size_t a = 0; a < levels->order; a++)
        levels->floor = fmin(levels->floor, levels->energies[a]);
    return true;
}

void levels_free(Levels *levels)
{
    pool_free(&levels->pool);
}

void levels_diagonal(const Levels *levels, Blend blend, double *values)
{
    vector_fill(values, 0, levels->order);
    for (size_t i = 0; i < blend.count; i++)
        vector_add(values, blend.weights[i], levels->diagonals + (blend.first + i) * levels->order,
                   levels->order);
}

bool levels_blend_is_zero(const Levels *levels, Blend blend)
{
    for (size_t i = 0; i < blend.count; i++)
        TRY(!levels->mount->magnet.operators[blend.first + i].count);
    return true;
}

void levels_transform(const Levels *levels, Blend blend, Matrix *result, Matrix *spare)
{
    matrix_zero(result);
    add_blend(levels, blend, result);
    matrix_multiply(spare, result, AS_IS, &levels->vectors, AS_IS);
    matrix_multiply(result, &levels->vectors, ADJOINT, spare, AS_IS);
}
