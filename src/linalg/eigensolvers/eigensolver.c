#include "linalg/eigensolvers/eigensolver.h"

#include <limits.h>

#include "base/random.h"
#include "base/vector.h"

bool eigensolver_can_index(const Eigensolver *solver, double elements, bool is_complex)
{
    return 1.02 * solver->largest_array[is_complex] * elements < INT_MAX;
}

/* The root mean square of (one[i] - other[i]) / scale, or 0 if `scale` is 0. */
static double relative_distance(const double *one, const double *other, size_t count, double scale)
{
    double sum = 0;
    for (size_t i = 0; scale > 0 && i < count; i++)
        sum += (one[i] - other[i]) / scale * ((one[i] - other[i]) / scale);
    return sqrt(sum / (double)count);
}

/* Fails on every rank if the relative error `defect` is too large or an eigenvalue is not finite. */
static bool check_defect(const Eigensolver *solver, const Matrix *matrix, const double *levels, double defect,
                         Error *error)
{
    const bool is_right =
        (defect < 1e-11 && vector_finite(levels, matrix->order)) ||
        FAIL(error,
             "%s returned a wrong decomposition of a matrix of order %zu (relative error %.1e); try "
             "another --eigensolver",
             solver->name, matrix->order, defect);
    return comm_agree(&matrix->grid->comm, is_right, error);
}

/* Computes only the eigenvalues w, and checks that sum w = tr A and sum w^2 = sum |A_ij|^2. */
static bool solve_eigenvalues_only(const Eigensolver *solver, Matrix *matrix, double *levels, Error *error)
{
    const Comm *comm = &matrix->grid->comm;
    double traces[2] = {0}, sum = 0;
    for (size_t column = 0, row; column < matrix->columns; column++) {
        const double *elements = matrix_at(matrix, 0, column);
        if (matrix_holds_row(matrix, matrix_column(matrix, column), &row))
            traces[0] += *matrix_at(matrix, row, column);
        traces[1] += vector_dot(elements, elements, matrix->rows * matrix->parts);
    }
    TRY(comm_sum(comm, traces, COUNT_OF(traces), error) &&
        (isfinite(traces[1]) || FAIL(error, "the matrix has overflowed")) &&
        comm_agree(comm, solver->solve(matrix, levels, NULL, error), error));
    for (size_t i = 0; i < matrix->order; i++)
        sum += levels[i];
    const double square = fmax(traces[1], 1e-280);
    const double defect = fabs(sum - traces[0]) / sqrt(square * (double)matrix->order) +
                          fabs(vector_dot(levels, levels, matrix->order) - traces[1]) / square;
    return check_defect(solver, matrix, levels, defect, error);
}

bool eigensolver_decompose(const Eigensolver *solver, Matrix *matrix, double *levels, Matrix *vectors,
                           Error *error)
{
    if (!vectors)
        return solve_eigenvalues_only(solver, matrix, levels, error);
    const Comm *comm = &matrix->grid->comm;
    const size_t length = matrix->order * matrix->parts;
    SCOPED_POOL(scratch);
    double *probe = ALLOC(&scratch, double, 4 * length);
    TRY(comm_agree(comm, pool_check(&scratch, error), error));
    double *image = probe + length, *rotated = image + length, *rebuilt = rotated + length;
    Random random = random_stream(0, 0);
    for (size_t i = 0; i < length; i++)
        probe[i] = random_uniform(&random) - 0.5;

    TRY(matrix_apply(matrix, AS_IS, probe, image, error));
    TRY(comm_agree(comm, vector_finite(image, length) || FAIL(error, "the matrix has overflowed"), error));
    TRY(comm_agree(comm, solver->solve(matrix, levels, vectors, error), error));

    /* For the random vector x, the matrix A and its eigenvectors V, check that V V^H x = x and that V
     * diag(levels) V^H x = A x. */
    TRY(matrix_apply(vectors, ADJOINT, probe, rotated, error) &&
        matrix_apply(vectors, AS_IS, rotated, rebuilt, error));
    double defect = relative_distance(probe, rebuilt, length, 1);
    for (size_t i = 0; i < length; i++)
        rotated[i] *= levels[i / matrix->parts];
    TRY(matrix_apply(vectors, AS_IS, rotated, rebuilt, error));
    defect += relative_distance(image, rebuilt, length,
                                vector_largest(levels, matrix->order) + vector_largest(image, length));
    return check_defect(solver, matrix, levels, defect, error);
}
