#include "engine/common/hessian.h"

#include "base/vector.h"
#include "linalg/small.h"

bool hessian_add(double *hessian, const OperatorSource *operators, const Matrix *vectors,
                 const double *levels, const Divergence *divergence, Error *error)
{
    SCOPED_POOL(scratch);
    Matrix half_rotated = matrix_like(vectors, &scratch), slope_roots = matrix_like(vectors, &scratch),
           rotated = half_rotated;
    const size_t size = matrix_size(&half_rotated);
    double *all_rotated = ALLOC(&scratch, double, operators->count *size);
    TRY(comm_agree(&vectors->grid->comm, pool_check(&scratch, error), error));
    for (size_t column = 0; column < slope_roots.columns; column++)
        for (size_t row = 0; row < slope_roots.rows; row++) {
            const double slope = divergence_divided_slope(divergence, levels[matrix_row(&slope_roots, row)],
                                                          levels[matrix_column(&slope_roots, column)]);
            vector_fill(matrix_at(&slope_roots, row, column), sqrt(slope), slope_roots.parts);
        }

    for (size_t j = 0; j < operators->count; j++) {
        rotated.data = all_rotated + j * size;
        operators->add(operators->context, j, 1, &rotated);
        matrix_multiply(&half_rotated, &rotated, AS_IS, vectors, AS_IS);
        matrix_multiply(&rotated, vectors, ADJOINT, &half_rotated, AS_IS);
        for (size_t i = 0; i < size; i++)
            rotated.data[i] *= slope_roots.data[i];
    }
    small_add_gram(hessian, 1, all_rotated, operators->count, size);
    return true;
}
