#include "stats/uncertainty.h"

#include "base/vector.h"
#include "linalg/small.h"
#include "stats/diagnosis.h"

/* A direction is weak if beta H is this uncertain along it: from the errors, or from the tolerance alone. */
static const double WEAK_BY_ERRORS = 0.5, WEAK_BY_TOLERANCE = 0.01;
enum { MOST_WEAK = 3 };

/* All in the units of the operators Fj / scale_j. */
typedef struct {
    const Search *search;
    double *axes,
        *levels; /* of the Hessian, one axis a row; the level of one that does not count is infinite */
    double *sigma, *work;
} Analysis;

static bool find_axes(const Analysis *analysis, const double *hessian, Error *error)
{
    const Search *search = analysis->search;
    const size_t count = search->count;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            analysis->axes[i * count + j] = search_is_active(search, i) && search_is_active(search, j)
                                                ? hessian[i * count + j]
                                            : i == j ? -1
                                                     : 0;
    TRY(small_eigen(analysis->axes, analysis->levels, count, error));
    for (size_t a = 0; a < count; a++) {
        double null_part = 0;
        for (size_t n = 0; n < search->spectra->null_count; n++)
            null_part +=
                pow(vector_dot(search->spectra->null + n * count, analysis->axes + a * count, count), 2);
        analysis->levels[a] = analysis->levels[a] < -0.5 || null_part > 0.999
                                  ? INFINITY
                                  : fmax(fabs(analysis->levels[a]), 1e-15);
    }
    return true;
}

static void gather_sigma(const Analysis *analysis, const Response *response)
{
    const Search *search = analysis->search;
    const Problem *problem = search->problem;
    const size_t count = search->count;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++) {
            const double data = problem->covariance         ? problem->covariance[i * count + j]
                                : problem->errors && i == j ? problem->errors[j] * problem->errors[j]
                                                            : 0;
            const double noise = response->noise_covariance ? response->noise_covariance[i * count + j]
                                 : i == j                   ? search->noise[j] * search->noise[j]
                                                            : 0;
            analysis->sigma[i * count + j] =
                (data + noise) / (search->spectra->scale[i] * search->spectra->scale[j]);
        }
}

/* Turns sigma into the covariance of lambda along the axes. */
static void propagate(const Analysis *analysis)
{
    const size_t count = analysis->search->count;
    small_multiply(analysis->work, analysis->axes, PLAIN, analysis->sigma, PLAIN, count);
    small_multiply(analysis->sigma, analysis->work, PLAIN, analysis->axes, TRANSPOSED, count);
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            analysis->sigma[a * count + b] /= analysis->levels[a] * analysis->levels[b];
}

static void name_weak_directions(const Analysis *analysis, Notes *warnings)
{
    const Search *search = analysis->search;
    size_t weak = 0;
    for (size_t a = 0; a < search->count; a++) {
        const double by_errors = sqrt(fmax(0, analysis->sigma[a * search->count + a]));
        const double by_tolerance = fmin(search->options.tolerance, 1e-8) / analysis->levels[a];
        if ((by_errors >= WEAK_BY_ERRORS || by_tolerance >= WEAK_BY_TOLERANCE) && weak++ < MOST_WEAK)
            notes_add(
                warnings,
                "the data barely constrains the combination %s: along it, beta H is uncertain by about %.2g",
                diagnosis_combination(search, analysis->axes + a * search->count).text,
                fmax(by_errors, by_tolerance));
    }
    if (weak > MOST_WEAK)
        notes_add(warnings, "the data barely constrains %zu more combinations", weak - MOST_WEAK);
}

static bool store_covariance(const Analysis *analysis, Record *record, Error *error)
{
    const Search *search = analysis->search;
    const size_t count = search->count;
    const double beta = search->problem->beta, *scale = search->spectra->scale;
    double *covariance = record_put(record, "result/covariance", ENTRY_REAL, TABLE(count, count), NULL);
    double *errors = record_put(record, "result/error", ENTRY_REAL, VECTOR(count), NULL);
    TRY(record_check(record, error));
    small_multiply(analysis->work, analysis->axes, TRANSPOSED, analysis->sigma, PLAIN, count);
    small_multiply(analysis->sigma, analysis->work, PLAIN, analysis->axes, PLAIN, count);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j <= i && search_is_active(search, i); j++)
            if (search_is_active(search, j))
                covariance[i * count + j] = covariance[j * count + i] =
                    analysis->sigma[i * count + j] / (beta * scale[i] * beta * scale[j]);
        errors[i] = sqrt(fmax(0, covariance[i * count + i]));
    }
    return true;
}

bool uncertainty_store(Record *record, const Search *search, const Response *response, Status status,
                       Notes *warnings, Error *error)
{
    if (!response->hessian)
        return true;
    SCOPED_POOL(scratch);
    const size_t count = search->count;
    const Analysis analysis = {search, TAKE(&scratch, double, count *count), TAKE(&scratch, double, count),
                               TAKE(&scratch, double, count *count), TAKE(&scratch, double, count *count)};
    TRY(pool_check(&scratch, error) && find_axes(&analysis, response->hessian, error));
    gather_sigma(&analysis, response);
    propagate(&analysis);
    if (status != STATUS_BOUNDARY)
        name_weak_directions(&analysis, warnings);
    return !(search->problem->errors || search->progress->is_noisy) ||
           store_covariance(&analysis, record, error);
}
