#include "engine/algorithms/spectral_bounds.h"

#include "base/random.h"
#include "base/vector.h"
#include "linalg/small.h"

/* The most Lanczos steps, and the number after which convergence is first checked. */
enum { MOST_STEPS = 400, STEPS_BEFORE_FIRST_CHECK = 12 };

/* The tridiagonal matrix of K = -beta H in the basis of the Lanczos vectors. The last off-diagonal element is
 * the norm of the residual vector. */
typedef struct {
    double diagonal[MOST_STEPS], off_diagonal[MOST_STEPS];
    size_t step_count;
} LanczosMatrix;

/* Narrows `bounds` to the extreme Ritz values (eigenvalues of the tridiagonal matrix), widened by their
 * residuals and a margin. Sets `is_tight` if those residuals are small enough to stop the Lanczos method. */
static bool bound_by_ritz_values(LanczosMatrix matrix, size_t rows, SpectralBounds *bounds, bool *is_tight,
                                 Error *error)
{
    SCOPED_POOL(scratch);
    const size_t order = matrix.step_count, last = order - 1;
    const double residual = matrix.off_diagonal[last], *levels = matrix.diagonal;
    double *vectors = ALLOC(&scratch, double, order *order);
    TRY(pool_check(&scratch, error) &&
        small_tridiagonal_eigen(matrix.diagonal, matrix.off_diagonal, vectors, order, error));

    const double half = (levels[last] - levels[0]) / 2;
    const double below = residual * fabs(vectors[last]),
                 above = residual * fabs(vectors[last * order + last]);
    *is_tight = above <= fmin(0.02 * half, 2) && below <= 0.02 * half;
    bounds->bottom = fmax(bounds->bottom, levels[0] - below - 0.02 * half);
    bounds->top =
        fmin(bounds->top, levels[last] + above + 0.02 * fmin(half, 50) + 1e-12 * fabs(levels[last]));

    /* Gauss quadrature estimates the mean of exp(eigenvalue - top) over the spectrum, from the one random
     * start vector. To err on the low side, mean_weight is a third of that estimate, but at least what one
     * eigenvalue at the highest Ritz value contributes to the mean. */
    double quadrature = 0;
    for (size_t i = 0; i < order; i++)
        quadrature += vectors[i * order] * vectors[i * order] * exp(levels[i] - bounds->top);
    bounds->mean_weight = fmax(quadrature / 3, exp(levels[last] - bounds->top) / (double)rows);
    return true;
}

/* The inner product of two vectors whose rows may be split among the sector's ranks. Collective. */
static bool inner_product(const Sector *sector, const double *one, const double *other, double *product,
                          Error *error)
{
    *product = vector_dot(one, other, sector->rows);
    return comm_sum(&sector->comm, product, 1, error);
}

bool spectral_bounds_tighten(Sector *sector, double *work, Error *error)
{
    const size_t rows = sector->rows, all_rows = rows * (size_t)sector->comm.size;
    const double scale = (sector->bounds.top - sector->bounds.bottom) / 2;
    double *previous = work, *current = work + rows, *next = work + 2 * rows;
    Random random = random_stream(0, all_rows);
    random_skip(&random, rows * (size_t)sector->comm.rank);
    for (size_t r = 0; r < rows; r++)
        current[r] = random_uniform(&random) - 0.5;
    vector_fill(previous, 0, rows);
    double length, level;
    TRY(inner_product(sector, current, current, &length, error));
    length = sqrt(length);

    LanczosMatrix matrix = {0};
    for (size_t next_check = STEPS_BEFORE_FIRST_CHECK;;) {
        vector_scale(current, 1 / length, rows);
        sector->back_end->apply_exponent(sector, current, next);
        vector_add(next, -length, previous, rows);
        TRY(inner_product(sector, next, current, &level, error));
        matrix.diagonal[matrix.step_count] = level;
        vector_add(next, -level, current, rows);
        TRY(inner_product(sector, next, next, &length, error));
        length = matrix.off_diagonal[matrix.step_count++] = sqrt(length);

        const bool is_finished = length <= 1e-13 * scale || matrix.step_count == MOST_STEPS;
        if (is_finished || matrix.step_count == next_check) {
            SpectralBounds found = sector->bounds;
            bool is_tight;
            TRY(comm_agree(&sector->comm, bound_by_ritz_values(matrix, all_rows, &found, &is_tight, error),
                           error));
            if (is_finished || is_tight) {
                sector->bounds = found;
                return true;
            }
            next_check += next_check / 3;
        }
        double *spare = previous;
        previous = current;
        current = next;
        next = spare;
    }
}
