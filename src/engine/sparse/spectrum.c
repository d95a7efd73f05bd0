#include "engine/sparse/spectrum.h"

#include "base/random.h"
#include "base/vector.h"
#include "linalg/small.h"

enum { MOST_STEPS = 400, FIRST_LOOK = 12 };

Spectrum spectrum_from_weights(const double *weights, size_t count)
{
    const double bound = vector_absolute_sum(weights, count);
    return (Spectrum){-bound, bound, exp(-bound)};
}

Spectrum spectrum_from_sparse(const Sparse *matrix)
{
    Spectrum spectrum = {INFINITY, -INFINITY, 0};
    for (size_t row = 0; row < matrix->rows; row++) {
        double centre = 0, radius = 0;
        for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++)
            *(matrix->column[i] == row ? &centre : &radius) +=
                matrix->column[i] == row ? matrix->value[i] : fabs(matrix->value[i]);
        spectrum.bottom = fmin(spectrum.bottom, centre - radius);
        spectrum.top = fmax(spectrum.top, centre + radius);
    }
    spectrum.mean_weight = exp(spectrum.bottom - spectrum.top);
    return spectrum;
}

typedef struct {
    double diagonal[MOST_STEPS], coupling[MOST_STEPS];
    size_t steps;
} Tridiagonal;

/* The extreme Ritz values, widened by their residuals and a margin. */
static bool read_spectrum(Tridiagonal matrix, size_t rows, Spectrum *spectrum, bool *is_tight, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t order = matrix.steps, last = order - 1;
    const double leak = matrix.coupling[last], *levels = matrix.diagonal;
    double *vectors = TAKE(&scratch, double, order *order);
    TRY(pool_check(&scratch, error) &&
        small_tridiagonal_eigen(matrix.diagonal, matrix.coupling, vectors, order, error));

    const double half = (levels[last] - levels[0]) / 2;
    const double below = leak * fabs(vectors[last]), above = leak * fabs(vectors[last * order + last]);
    *is_tight = above <= fmin(0.02 * half, 2) && below <= 0.02 * half;
    spectrum->bottom = fmax(spectrum->bottom, levels[0] - below - 0.02 * half);
    spectrum->top =
        fmin(spectrum->top, levels[last] + above + 0.02 * fmin(half, 50) + 1e-12 * fabs(levels[last]));

    double quadrature = 0;
    for (size_t i = 0; i < order; i++)
        quadrature += vectors[i * order] * vectors[i * order] * exp(levels[i] - spectrum->top);
    spectrum->mean_weight = fmax(quadrature / 3, exp(levels[last] - spectrum->top) / (double)rows);
    return true;
}

bool spectrum_tighten(Spectrum *spectrum, Apply *apply, const void *context, size_t rows, double *work,
                      Error *error)
{
    return spectrum_tighten_in_team(spectrum, apply, context, rows, &COMM_ALONE, work, error);
}

static bool dot(const Comm *team, const double *one, const double *other, size_t rows, double *product,
                Error *error)
{
    *product = vector_dot(one, other, rows);
    return comm_sum(team, product, 1, error);
}

bool spectrum_tighten_in_team(Spectrum *spectrum, Apply *apply, const void *context, size_t rows,
                              const Comm *team, double *work, Error *error)
{
    const size_t all_rows = rows * (size_t)team->size;
    const double scale = (spectrum->top - spectrum->bottom) / 2;
    double *previous = work, *current = work + rows, *next = work + 2 * rows;
    Random random = random_stream(0, all_rows);
    random_skip(&random, rows * (size_t)team->rank);
    for (size_t r = 0; r < rows; r++)
        current[r] = random_uniform(&random) - 0.5;
    vector_fill(previous, 0, rows);
    double length, level;
    TRY(dot(team, current, current, rows, &length, error));
    length = sqrt(length);

    Tridiagonal matrix = {0};
    for (size_t next_look = FIRST_LOOK;;) {
        vector_scale(current, 1 / length, rows);
        apply(context, current, next);
        vector_add(next, -length, previous, rows);
        TRY(dot(team, next, current, rows, &level, error));
        matrix.diagonal[matrix.steps] = level;
        vector_add(next, -level, current, rows);
        TRY(dot(team, next, next, rows, &length, error));
        length = matrix.coupling[matrix.steps++] = sqrt(length);

        const bool is_over = length <= 1e-13 * scale || matrix.steps == MOST_STEPS;
        if (is_over || matrix.steps == next_look) {
            Spectrum found = *spectrum;
            bool is_tight;
            TRY(comm_agree(team, read_spectrum(matrix, all_rows, &found, &is_tight, error), error));
            if (is_over || is_tight) {
                *spectrum = found;
                return true;
            }
            next_look += next_look / 3;
        }
        double *spare = previous;
        previous = current;
        current = next;
        next = spare;
    }
}
