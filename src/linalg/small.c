#include "linalg/small.h"

#include <limits.h>

#include "base/vector.h"
#include "linalg/eigensolvers/eigensolver.h"
#include "linalg/fortran.h"

bool small_eigen(double *matrix, double *levels, size_t order, Error *error)
{
    if (!vector_finite(matrix, order * order))
        return FAIL(error, "a matrix of curvatures has overflowed");
    const Grid alone = GRID_ALONE;
    Matrix view = matrix_layout(&alone, order, false);
    view.data = matrix;
    return order == 0 || eigensolver_lapack.solve(&view, levels, &view, error);
}

bool small_tridiagonal_eigen(double *diagonal, double *subdiagonal, double *vectors, size_t order,
                             Error *error)
{
    SCOPED_POOL(scratch);
    double *work = ALLOC(&scratch, double, 2 * order);
    TRY(pool_check(&scratch, error));
    const int size = (int)order;
    int info = 0;
    dstev_("V", &size, diagonal, subdiagonal, vectors, &size, work, &info, 1);
    return info == 0 || FAIL(error, "LAPACK's dstev failed with INFO = %d", info);
}

bool small_factorise(double *matrix, size_t order)
{
    const int size = (int)order;
    int info = 0;
    if (order)
        dpotrf_("L", &size, matrix, &size, &info, 1);
    return info == 0;
}

bool small_solve(double *matrix, double *right, size_t order)
{
    const int size = (int)order, one = 1;
    int info = 0;
    TRY(small_factorise(matrix, order));
    if (order)
        dpotrs_("L", &size, &one, matrix, &size, right, &size, &info, 1);
    return info == 0 && vector_finite(right, order);
}

void small_solve_factorised(const double *factor, size_t order, double *rights, size_t width)
{
    const int size = (int)order, many = (int)width;
    const double one = 1;
    for (const char *form = "TN"; order && width && *form; form++)
        dtrsm_("R", "L", form, "N", &many, &size, &one, factor, &size, rights, &many, 1, 1, 1, 1);
}

void small_product(double *product, const double *left, const double *right, size_t rows, size_t inner,
                   size_t columns)
{
    const int m = (int)columns, n = (int)rows, k = (int)inner;
    const double one = 1, zero = 0;
    dgemm_("N", "N", &m, &n, &k, &one, right, &m, left, &k, &zero, product, &m, 1, 1);
}

/* BLAS is column-major, so it computes a row-major product when the two factors are exchanged. */
void small_multiply(double *product, const double *left, Orientation left_is, const double *right,
                    Orientation right_is, size_t order)
{
    const int size = (int)order;
    const double one = 1, zero = 0;
    dgemm_(right_is == TRANSPOSED ? "T" : "N", left_is == TRANSPOSED ? "T" : "N", &size, &size, &size, &one,
           right, &size, left, &size, &zero, product, &size, 1, 1);
}

void small_add_gram(double *gram, double factor, const double *rows, size_t count, size_t length)
{
    if (!count || !length)
        return;
    const int size = (int)count, inner = (int)length;
    const double one = 1;
    dsyrk_("L", "T", &size, &inner, &factor, rows, &inner, &one, gram, &size, 1, 1);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            gram[i * count + j] = gram[j * count + i];
}

void small_add_table(double *table, double factor, const double *left, size_t rows, const double *right,
                     size_t columns, size_t length)
{
    const int m = (int)columns, n = (int)rows, k = (int)length;
    const double one = 1;
    if (m && n && k)
        dgemm_("T", "N", &m, &n, &k, &factor, right, &k, left, &k, &one, table, &m, 1, 1);
}

void small_add_outer(double *matrix, double factor, const double *vector, size_t order)
{
    for (size_t i = 0; i < order; i++)
        vector_add(matrix + i * order, factor * vector[i], vector, order);
}

void small_apply(double *image, const double *matrix, const double *vector, size_t order)
{
    for (size_t i = 0; i < order; i++)
        image[i] = vector_dot(matrix + i * order, vector, order);
}

double small_dot(const double *one, const double *other, size_t length)
{
    const int stride = 1;
    double sum = 0;
    for (size_t done = 0; done < length; done += INT_MAX) {
        const int count = (int)size_min(length - done, INT_MAX);
        sum += ddot_(&count, one + done, &stride, other + done, &stride);
    }
    return sum;
}
