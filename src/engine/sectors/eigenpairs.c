#include "engine/sectors/eigenpairs.h"

#include "base/vector.h"

Grid eigenpairs_grid(const Assignment *assignment, size_t order)
{
    Grid grid = *assignment->grid;
    while (grid.has_context && grid.shape.block > 2 &&
           (size_t)grid.shape.block * (size_t)grid.shape.columns > order)
        grid.shape.block /= 2;
    if (order > 0 && (!grid.has_context || (size_t)grid.shape.block * (size_t)grid.shape.columns <= order))
        return grid;
    grid = GRID_ALONE;
    grid.comm.size = order > 0 && comm_is_root(&assignment->grid->comm);
    return grid;
}

/* Row 2 j of a complex sector's matrix has the conjugate of row j, as pairs: that is, column j. */
void eigenpairs_add_sparse(Matrix *matrix, const Sparse *sparse, double weight)
{
    const size_t parts = matrix->parts;
    for (size_t column = 0, row; weight != 0 && column < matrix->columns; column++) {
        const size_t *start = sparse->start + matrix_column(matrix, column) * parts;
        for (size_t i = start[0]; i < start[1]; i++)
            if (matrix_holds_row(matrix, sparse->column[i] / parts, &row))
                matrix_at(matrix, row, column)[sparse->column[i] % parts] += weight * sparse->value[i];
    }
}

bool eigenpairs_of_pivot(const Assignment *assignment, BlockStore *store, size_t sector, Error *error)
{
    SCOPED_POOL(scratch);
    const Comm *comm = &assignment->grid->comm;
    Block *block = &store->blocks[sector];
    Sparse pivot;
    TRY(comm_agree(comm,
                   store_enter(store, sector, 0, error) &&
                       sparse_build(&pivot, &store->magnet->pivot, &block->basis, &scratch, error),
                   error));
    const size_t order = block->basis.rows / block->basis.parts;
    const Grid grid = eigenpairs_grid(assignment, order);
    const Matrix layout = matrix_layout(&grid, order, store->magnet->sectors[sector].is_complex);
    Matrix matrix = matrix_like(&layout, &scratch);
    double *levels = TAKE(&store->pool, double, order);
    TRY(comm_agree(comm, pool_check(&scratch, error) && pool_check(&store->pool, error), error));
    eigenpairs_add_sparse(&matrix, &pivot, 1);
    TRY(comm_agree(comm,
                   !grid_has_me(&grid) || eigensolver_decompose(eigenpairs_solver(assignment, &grid), &matrix,
                                                                levels, NULL, error),
                   error));
    block->levels = levels;
    block->order = comm_is_root(comm) ? order : 0;
    return true;
}

/* The ranks of a grid column take turns to receive a whole panel of its eigenvectors. */
void eigenpairs_visit_panels(const Matrix *vectors, double *panel, double *passing,
                             void (*visit)(const void *context, size_t first_column), const void *context)
{
    const Grid *grid = vectors->grid;
    const size_t length = vectors->order * vectors->parts * DOUBLE_LANES;
    for (size_t column = 0; column < vectors->columns;) {
        size_t own = SIZE_MAX;
        for (int row = 0; row < grid->shape.rows && column < vectors->columns;
             row++, column += DOUBLE_LANES) {
            double *filled = row == grid->row ? panel : passing;
            vector_fill(filled, 0, length);
            for (size_t lane = 0; lane < DOUBLE_LANES && column + lane < vectors->columns; lane++)
                matrix_put_column(vectors, column + lane, filled + lane, DOUBLE_LANES);
            grid_sum_to_row(grid, filled, length, row);
            own = row == grid->row ? column : own;
        }
        if (own != SIZE_MAX)
            visit(context, own);
    }
}
