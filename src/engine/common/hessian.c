#include "engine/common/hessian.h"

#include "base/vector.h"
#include "linalg/small.h"

bool hessian_add(double *hessian, const OperatorSource *operators, const Matrix *vectors,
                 const double *levels, const Divergence *divergence, Error *error)
{
    SCOPED_POOL(scratch);
    Matrix half = matrix_like(vectors, &scratch), roots = matrix_like(vectors, &scratch), rotated = half;
    const size_t size = matrix_size(&half);
    double *all = ALLOC(&scratch, double, operators->count *size);
    TRY(comm_agree(&vectors->grid->comm, pool_check(&scratch, error), error));
    for (size_t column = 0; column < roots.columns; column++)
        for (size_t row = 0; row < roots.rows; row++) {
            const double slope = divergence_divided_slope(divergence, levels[matrix_row(&roots, row)],
                                                          levels[matrix_column(&roots, column)]);
            vector_fill(matrix_at(&roots, row, column), sqrt(slope), roots.parts);
        }

    for (size_t j = 0; j < operators->count; j++) {
        rotated.data = all + j * size;
        operators->add(operators->context, j, 1, &rotated);
        matrix_multiply(&half, &rotated, AS_IS, vectors, AS_IS);
        matrix_multiply(&rotated, vectors, ADJOINT, &half, AS_IS);
        for (size_t i = 0; i < size; i++)
            rotated.data[i] *= roots.data[i];
    }
    small_add_gram(hessian, 1, all, operators->count, size);
    return true;
}
