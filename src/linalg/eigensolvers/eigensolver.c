#include "linalg/eigensolvers/eigensolver.h"

#include <limits.h>

#include "base/random.h"
#include "base/vector.h"

bool eigensolver_can_index(const Eigensolver *solver, double elements, bool is_complex)
{
    return 1.02 * solver->largest_array[is_complex] * elements < INT_MAX;
}

static double relative_distance(const double *one, const double *other, size_t count, double scale)
{
    double sum = 0;
    for (size_t i = 0; scale > 0 && i < count; i++)
        sum += (one[i] - other[i]) / scale * ((one[i] - other[i]) / scale);
    return sqrt(sum / (double)count);
}

bool eigensolver_decompose(const Eigensolver *solver, Matrix *matrix, double *levels, Matrix *vectors,
                           Error *error)
{
    const Comm *comm = &matrix->grid->comm;
    const size_t length = matrix->order * matrix->parts;
    SCOPED_POOL(scratch);
    double *probe = TAKE(&scratch, double, 4 * length);
    TRY(comm_agree(comm, pool_check(&scratch, error), error));
    double *image = probe + length, *rotated = image + length, *rebuilt = rotated + length;
    Random random = random_stream(0, 0);
    for (size_t i = 0; i < length; i++)
        probe[i] = random_uniform(&random) - 0.5;

    TRY(matrix_apply(matrix, AS_IS, probe, image, error));
    TRY(comm_agree(comm, vector_finite(image, length) || FAIL(error, "the matrix has overflowed"), error));
    TRY(comm_agree(comm, solver->solve(matrix, levels, vectors, error), error));

    /* V V^H x = x, and V w V^H x = A x. */
    TRY(matrix_apply(vectors, ADJOINT, probe, rotated, error) &&
        matrix_apply(vectors, AS_IS, rotated, rebuilt, error));
    double defect = relative_distance(probe, rebuilt, length, 1);
    for (size_t i = 0; i < length; i++)
        rotated[i] *= levels[i / matrix->parts];
    TRY(matrix_apply(vectors, AS_IS, rotated, rebuilt, error));
    defect += relative_distance(image, rebuilt, length,
                                vector_largest(levels, matrix->order) + vector_largest(image, length));
    const bool sound = defect < 1e-11 && vector_finite(levels, matrix->order);
    return comm_agree(comm,
                      sound ||
                          FAIL(error,
                               "%s returned a wrong decomposition of a matrix of order %zu (relative error "
                               "%.1e); try another --eigensolver",
                               solver->name, matrix->order, defect),
                      error);
}
