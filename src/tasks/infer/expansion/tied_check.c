#include "tasks/infer/expansion/tied_check.h"

#include "base/vector.h"
#include "engine/expansion/forward.h"
#include "linalg/small.h"
#include "tasks/common/series_growth.h"

/* Of the accuracy, for the series. The rest is for where the search has stopped. */
static const double SERIES_SHARE = 0.7;

/* A change of lambda times a product's weight, up to which the Hessian tells its effect. */
static const double LINEAR_RESPONSE = 0.1;

/* A combination that changes no state has no error, and an inactive term none either. */
static bool invert(const TiedCheck *check, const double *hessian, Error *error)
{
    SCOPED_POOL(scratch);
    const Search *search = check->solver->search;
    const size_t count = search->count;
    double *axes = pool_copy(&scratch, hessian, count * count, sizeof *axes),
           *levels = TAKE(&scratch, double, count);
    TRY(pool_check(&scratch, error));
    for (size_t n = 0; n < search->spectra->null_count; n++)
        small_add_outer(axes, 1, search->spectra->null + n * count, count);
    TRY(small_eigen(axes, levels, count, error));
    for (size_t a = 0; a < count; a++)
        small_add_outer(check->inverse, 1 / fmax(fabs(levels[a]), 1e-15), axes + a * count, count);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < count; i++)
            check->inverse[j * count + i] *= search_is_active(search, i) && search_is_active(search, j);
    return true;
}

static double error_bar_of(const TiedCheck *check, size_t j)
{
    const Search *search = check->solver->search;
    const Problem *problem = search->problem;
    const size_t count = search->count;
    const double *row = check->inverse + j * count, *scale = search->spectra->scale;
    double variance = 0;
    for (size_t a = 0; problem->errors && a < count; a++)
        for (size_t b = 0; b < count; b++)
            variance += row[a] * row[b] / (scale[a] * scale[b]) *
                        (problem->covariance ? problem->covariance[a * count + b]
                         : a == b            ? pow(problem->errors[a], 2)
                                             : 0);
    return sqrt(fmax(variance, 0));
}

bool tied_check_open(TiedCheck *check, const Solver *solver, const Evaluator *evaluator, ResponseNeeds needs,
                     Response *response, Error *error)
{
    AT_SCOPE_END(notes_free) Notes unheard = {0};
    const Search *search = solver->search;
    const size_t count = search->count;
    *check = (TiedCheck){.solver = solver, .accuracy_of_products = INFINITY};
    check->inverse = TAKE(&check->pool, double, count *count);
    check->wanted = TAKE(&check->pool, double, count);
    needs.needs_hessian = true;
    TRY(pool_check(&check->pool, error) &&
        response_measure(response, search, evaluator, needs, solver->record, &unheard, error) &&
        invert(check, response->hessian, error));
    for (size_t j = 0; j < count; j++) {
        check->wanted[j] =
            fmax(growing_accuracy(evaluator->engine) * search->spectra->scale[j] * search->problem->beta,
                 evaluator->engine->options.expansion.accuracy == 0 ? error_bar_of(check, j) / 5 : 0);
        check->accuracy_of_products =
            fmin(check->accuracy_of_products,
                 SERIES_SHARE * check->wanted[j] / vector_absolute_sum(check->inverse + j * count, count));
    }
    for (size_t i = 0; i < count * count; i++)
        check->inverse[i] = fabs(check->inverse[i]);
    return true;
}

static bool doubt_predictions(const Search *search, const Series *series, const double *truncations,
                              Response *response, Error *error)
{
    const TermList *rows = &search->problem->observed;
    if (!rows->count)
        return true;
    response->observed_noise = TAKE(&response->pool, double, rows->count);
    TRY(pool_check(&response->pool, error));
    forward_read(series, rows, response->observed, response->observed_noise);
    for (size_t i = 0; i < rows->count; i++)
        for (size_t j = 0; j < search->count; j++)
            response->observed_noise[i] += isinf(truncations[j])
                                               ? INFINITY
                                               : fabs(response->observed_slopes[j * rows->count + i]) *
                                                     truncations[j] * search->problem->beta;
    return true;
}

/* A term's scale, over the weight of its largest product. */
static double products_of(const Search *search, size_t j)
{
    const TermList *terms = &search->problem->terms;
    const double weight =
        vector_largest(terms->weight + terms->start[j], (size_t)(terms->start[j + 1] - terms->start[j]));
    return search->spectra->scale[j] / (weight * problem_shares(search->problem));
}

bool tied_check_finish(TiedCheck *check, const Series *series, Response *response, Error *error)
{
    const Search *search = check->solver->search;
    const size_t count = search->count;
    double *changes = TAKE(&check->pool, double, count), *missing = TAKE(&check->pool, double, count),
           *truncations =
               record_put(check->solver->record, "result/truncation", ENTRY_REAL, VECTOR(count), NULL);
    TRY(pool_check(&check->pool, error) && record_check(check->solver->record, error));
    forward_read(series, &search->problem->terms, changes, missing);
    for (size_t j = 0; j < count; j++) {
        changes[j] =
            fabs(search_gradient(search, j, search->lambda[j], changes[j])) / search->spectra->scale[j];
        missing[j] /= search->spectra->scale[j];
    }
    for (size_t j = 0; j < count; j++) {
        const double by_change = vector_dot(check->inverse + j * count, changes, count),
                     by_series = vector_finite(missing, count)
                                     ? vector_dot(check->inverse + j * count, missing, count)
                                     : INFINITY;
        truncations[j] =
            (by_change + by_series > LINEAR_RESPONSE * products_of(search, j) ? INFINITY
                                                                              : by_change + by_series) /
            (search->spectra->scale[j] * search->problem->beta);
        check->excess = fmax(check->excess, (by_change + by_series) / check->wanted[j]);
        check->would_gain |= by_change > 0.3 * by_series;
    }
    return doubt_predictions(search, series, truncations, response, error);
}

void tied_check_free(TiedCheck *check)
{
    pool_free(&check->pool);
}
