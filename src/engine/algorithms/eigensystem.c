#include "engine/algorithms/eigensystem.h"

#include "base/vector.h"

void eigensystem_add_operator(const Eigensystem *eigen, LinearCombination combination, Matrix *matrix)
{
    const Sector *sector = eigen->sector;
    for (size_t i = 0; i < combination.count; i++)
        sector->back_end->add_to_matrix(sector, combination.first + i, combination.weights[i], matrix);
}

bool eigensystem_solve(Eigensystem *eigen, LinearCombination combination, bool needs_vectors, Error *error)
{
    SCOPED_POOL(scratch);
    const Matrix layout = matrix_layout(&eigen->grid, eigen->sector->order, eigen->sector->parts == 2);
    Matrix matrix = matrix_like(&layout, &scratch);
    eigen->levels = ALLOC(&eigen->pool, double, layout.order);
    if (needs_vectors)
        eigen->vectors = matrix_like(&layout, &eigen->pool);
    TRY(comm_agree(&eigen->grid.comm, pool_check(&scratch, error) && pool_check(&eigen->pool, error), error));
    eigensystem_add_operator(eigen, combination, &matrix);
    return eigensolver_decompose(eigen->grid.has_context ? eigen->solver : &eigensolver_lapack, &matrix,
                                 eigen->levels, needs_vectors ? &eigen->vectors : NULL, error);
}

/* The ranks of a grid column each hold some rows of the same eigenvectors. Each rank in turn receives all
 * rows of DOUBLE_LANES eigenvectors, side by side in a panel. Then all ranks call `visit` at the same
 * time. */
bool eigensystem_visit(const Eigensystem *eigen, EigenvectorVisitor *visit, void *context, Error *error)
{
    SCOPED_POOL(scratch);
    const Matrix *vectors = &eigen->vectors;
    const Grid *grid = &eigen->grid;
    const size_t length = eigen->sector->rows * DOUBLE_LANES;
    double *own = ALLOC(&scratch, double, length), *sent = ALLOC(&scratch, double, length);
    TRY(comm_agree(&grid->comm, pool_check(&scratch, error), error));
    for (size_t column = 0; column < vectors->columns;) {
        size_t states[DOUBLE_LANES], count = 0;
        for (int row = 0; row < grid->shape.rows && column < vectors->columns; row++) {
            double *panel = row == grid->row ? own : sent;
            vector_fill(panel, 0, length);
            for (size_t lane = 0; lane < DOUBLE_LANES && column < vectors->columns; lane++, column++) {
                matrix_put_column(vectors, column, panel + lane, DOUBLE_LANES);
                if (row == grid->row)
                    states[count++] = matrix_column(vectors, column);
            }
            grid_sum_to_row(grid, panel, length, row);
        }
        if (count)
            visit(context, own, states, count);
    }
    return true;
}

void eigensystem_transform(const Eigensystem *eigen, LinearCombination combination, Matrix *result,
                           Matrix *spare)
{
    matrix_zero(result);
    eigensystem_add_operator(eigen, combination, result);
    matrix_multiply(spare, result, AS_IS, &eigen->vectors, AS_IS);
    matrix_multiply(result, &eigen->vectors, ADJOINT, spare, AS_IS);
}
