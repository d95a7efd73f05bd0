/* lambda_j is the coefficient of term j in the exponent K of the thermal state, and scale_j is how much a
 * unit of lambda_j changes K. H is the Hessian of ln Z with respect to the lambda_j scale_j. */
#include "tasks/infer/expansion/tied_truncation.h"

#include "base/vector.h"
#include "engine/expansion/forward.h"
#include "linalg/small.h"
#include "tasks/common/series_growth.h"

/* The fraction of the wanted accuracy that the series' truncation may use. The rest allows for the search
 * having stopped short of the solution. */
static const double SERIES_FRACTION = 0.7;

/* Linear response is trusted up to this change in the coefficient that a Pauli product has in K. A larger
 * truncation error is reported as infinite. */
static const double LINEAR_RESPONSE_LIMIT = 0.1;

/* Inverts the Hessian. Combinations of terms that do not change the state are first given the eigenvalue 1,
 * so that they cause no divergence. A term whose lambda an inequality holds at zero gets a row and a column
 * of zeros. */
static bool invert_hessian(const TiedTruncation *check, const double *hessian, Error *error)
{
    SCOPED_POOL(scratch);
    const Search *search = check->solver->search;
    const size_t count = search->count;
    double *vectors = pool_copy(&scratch, hessian, count * count, sizeof *vectors),
           *eigenvalues = ALLOC(&scratch, double, count);
    TRY(pool_check(&scratch, error));
    for (size_t n = 0; n < search->spectra->null_count; n++)
        small_add_outer(vectors, 1, search->spectra->null + n * count, count);
    TRY(small_eigen(vectors, eigenvalues, count, error));
    for (size_t a = 0; a < count; a++)
        small_add_outer(check->inverse_hessian, 1 / fmax(fabs(eigenvalues[a]), 1e-15), vectors + a * count,
                        count);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < count; i++)
            check->inverse_hessian[j * count + i] *=
                search_is_active(search, i) && search_is_active(search, j);
    return true;
}

/* The statistical error of lambda_j scale_j, from H^-1 C H^-1 for the data's covariance C. */
static double statistical_error(const TiedTruncation *check, size_t j)
{
    const Search *search = check->solver->search;
    const Problem *problem = search->problem;
    const size_t count = search->count;
    const double *row = check->inverse_hessian + j * count, *scale = search->spectra->scale;
    double variance = 0;
    for (size_t a = 0; problem->errors && a < count; a++)
        for (size_t b = 0; b < count; b++)
            variance += row[a] * row[b] / (scale[a] * scale[b]) *
                        (problem->covariance ? problem->covariance[a * count + b]
                         : a == b            ? pow(problem->errors[a], 2)
                                             : 0);
    return sqrt(fmax(variance, 0));
}

bool tied_truncation_open(TiedTruncation *check, ResponseNeeds needs, Response *response, Error *error)
{
    const Search *search = check->solver->search;
    const Evaluator *evaluator = check->solver->evaluator;
    const size_t count = search->count;
    check->product_accuracy = INFINITY;
    check->inverse_hessian = ALLOC(check->pool, double, count *count);
    check->wanted_accuracy = ALLOC(check->pool, double, count);
    needs.needs_hessian = true;
    TRY(pool_check(check->pool, error) &&
        response_measure(response, search, evaluator, needs, check->solver->record, NULL, error) &&
        invert_hessian(check, response->hessian, error));
    for (size_t j = 0; j < count; j++) {
        check->wanted_accuracy[j] =
            fmax(requested_accuracy(evaluator->engine) * search->spectra->scale[j] * search->problem->beta,
                 accuracy_for_error_bar(evaluator->engine, statistical_error(check, j)));
        check->product_accuracy =
            fmin(check->product_accuracy, SERIES_FRACTION * check->wanted_accuracy[j] /
                                              vector_absolute_sum(check->inverse_hessian + j * count, count));
    }
    for (size_t i = 0; i < count * count; i++)
        check->inverse_hessian[i] = fabs(check->inverse_hessian[i]);
    return true;
}

/* Reads the predicted observables from the series. The error of each is its own truncation error, plus the
 * effect of the coefficients' truncation errors `truncations`. */
static bool add_prediction_errors(const Search *search, const Series *series, const double *truncations,
                                  Response *response, Error *error)
{
    const TermList *rows = &search->problem->observed;
    if (!rows->count)
        return true;
    response->observed_noise = ALLOC(&response->pool, double, rows->count);
    TRY(pool_check(&response->pool, error));
    forward_read(series, rows, response->observed, response->observed_noise);
    for (size_t i = 0; i < rows->count; i++)
        for (size_t j = 0; j < search->count; j++)
            response->observed_noise[i] += isinf(truncations[j])
                                               ? INFINITY
                                               : fabs(response->observed_jacobian[j * rows->count + i]) *
                                                     truncations[j] * search->problem->beta;
    return true;
}

/* A term's scale divided by the largest coefficient among its Pauli products: roughly the number of its
 * products. */
static double effective_product_count(const Search *search, size_t j)
{
    const TermList *terms = &search->problem->terms;
    const double weight = term_largest_weight(terms, j);
    return search->spectra->scale[j] / (weight * problem_extensive_divisor(search->problem));
}

bool tied_truncation_finish(TiedTruncation *check, const Series *series, Response *response, Error *error)
{
    const Search *search = check->solver->search;
    const size_t count = search->count;
    double *residuals = ALLOC(check->pool, double, count), *series_errors = ALLOC(check->pool, double, count),
           *truncations =
               record_put(check->solver->record, "result/truncation", ENTRY_REAL, VECTOR(count), NULL);
    TRY(pool_check(check->pool, error) && record_check(check->solver->record, error));
    forward_read(series, &search->problem->terms, residuals, series_errors);
    for (size_t j = 0; j < count; j++) {
        residuals[j] =
            fabs(search_gradient(search, j, search->lambda[j], residuals[j])) / search->spectra->scale[j];
        series_errors[j] /= search->spectra->scale[j];
    }
    for (size_t j = 0; j < count; j++) {
        const double *row = check->inverse_hessian + j * count;
        const double from_residuals = vector_dot(row, residuals, count),
                     from_series = vector_finite(series_errors, count) ? vector_dot(row, series_errors, count)
                                                                       : INFINITY,
                     total = from_residuals + from_series;
        const bool is_nonlinear = total > LINEAR_RESPONSE_LIMIT * effective_product_count(search, j);
        truncations[j] =
            (is_nonlinear ? INFINITY : total) / (search->spectra->scale[j] * search->problem->beta);
        check->excess = fmax(check->excess, total / check->wanted_accuracy[j]);
        check->would_improve |= from_residuals > 0.3 * from_series;
    }
    return add_prediction_errors(search, series, truncations, response, error);
}
