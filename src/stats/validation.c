/* Tests a fit on held-out values. The operators of those values, here called observables, are
 * Problem.observed. Their Jacobian is d<observable> / d lambda. */
#include "stats/validation.h"

#include <stdio.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "stats/distributions.h"

/* The validation fails if the largest deviation has a p-value below this, allowing for the number of
 * values. */
static const double WORST_P_VALUE = 1e-3;
/* The validation also fails if chi^2 has a p-value below this. It is smaller, since correlations between the
 * predictions widen the tail of chi^2. */
static const double CHI_SQUARED_P_VALUE = 1e-5;
/* The report of the validation names at most this many of the worst predictions. */
enum { MOST_NAMED = 3 };

/* Returns the largest eigenvalue of Hessian * (covariance of lambda), by the power method, or 0 if the
 * observables' Jacobian is known. Without the Jacobian, the Cauchy-Schwarz inequality gives: a prediction's
 * variance <= |observable|^2 * that eigenvalue. */
static double variance_bound(const Search *search, const Response *response, const double *covariance,
                             double *vector)
{
    const size_t count = search->count;
    double largest = 0, *image = vector + count;
    for (size_t j = 0; j < count; j++)
        vector[j] = cos((double)j);
    for (int round = 0; covariance && response->hessian && !response->observed_jacobian && round < 30;
         round++) {
        for (size_t j = 0; j < count; j++)
            vector[j] *= search->problem->beta * search->spectra->scale[j];
        small_apply(image, covariance, vector, count);
        for (size_t j = 0; j < count; j++)
            image[j] *= search->problem->beta * search->spectra->scale[j];
        small_apply(vector, response->hessian, image, count);
        largest = vector_largest(vector, count);
        vector_scale(vector, largest > 0 ? 1 / largest : 0, count);
    }
    return largest;
}

/* The variance of the prediction of observable i. It comes from the search's tolerance, the engine's noise
 * and, if the Jacobian is known, the `covariance` of the couplings. */
static double prediction_variance(const Search *search, const Response *response, const double *covariance,
                                  size_t i)
{
    const size_t count = search->count, observed = search->problem->observed.count;
    const double *jacobian = response->observed_jacobian;
    /* Even exact data is fitted only to within the tolerance. */
    double variance = pow(100 * fmax(search->options.tolerance, 1e-12), 2) +
                      (response->observed_noise ? pow(response->observed_noise[i], 2) : 0);
    for (size_t a = 0; covariance && jacobian && a < count; a++)
        for (size_t b = 0; b < count; b++)
            variance += pow(search->problem->beta, 2) * jacobian[a * observed + i] *
                        covariance[a * count + b] * jacobian[b * observed + i];
    return variance;
}

LongText validation_list_worst(const Entry *labels, double *scores, size_t count)
{
    LongText list = {""};
    for (size_t named = 0; named < size_min(MOST_NAMED, count); named++) {
        size_t top = 0;
        char item[140];
        for (size_t i = 1; i < count; i++)
            top = fabs(scores[i]) > fabs(scores[top]) ? i : top;
        message_format(item, sizeof item, "%.100s (%+.3g sigma)", entry_text(labels, top), scores[top]);
        if (named == 0 || scores[top] != 0)
            list_text_add(&list, item);
        scores[top] = 0;
    }
    return list;
}

void validation_judge(Record *record, const Entry *labels, double *scores, size_t count, double chi_squared,
                      double freedom, Notes *warnings)
{
    /* With errors that are estimated, chi^2 / count has Fisher's F distribution. */
    const double tail =
        isinf(freedom) ? chi_squared_tail(chi_squared, (double)count)
                       : beta_distribution(freedom / (freedom + chi_squared), freedom / 2, (double)count / 2);
    const bool is_flagged =
        vector_largest(scores, count) > student_threshold(WORST_P_VALUE / (double)count, freedom) ||
        tail < CHI_SQUARED_P_VALUE;
    const LongText names = validation_list_worst(labels, scores, count);
    record_put_text(record, "validation", is_flagged ? "failed" : "passed");
    record_put_real(record, "validation_chi2", chi_squared);
    record_put_integer(record, "validation_terms", (int64_t)count);
    record_put_text(record, "validation_worst", names.text);
    if (is_flagged)
        notes_add(warnings,
                  "the fit does not predict the held-out values: chi^2 is %.4g for %zu of them. A term may "
                  "be missing%s. The worst are %s",
                  chi_squared, count, isinf(freedom) ? "" : ", or they are noisier than the fitted ones",
                  names.text);
}

bool validation_store(Record *record, const Search *search, const Response *response, Notes *warnings,
                      Error *error)
{
    const size_t count = search->problem->observed.count;
    const Entry *labels = record_find(record, "problem/observed/terms");
    const double *values = record_require(record, "problem/observed/values", ENTRY_REAL, count);
    const double *errors = record_optional(record, "problem/observed/errors", ENTRY_REAL, count);
    const double *covariance =
        record_optional(record, "result/covariance", ENTRY_REAL, search->count * search->count);
    record_require(record, "problem/observed/terms", ENTRY_TEXT, count);
    record_put(record, "result/observed", ENTRY_REAL, VECTOR(count), response->observed);
    double *own_errors = record_put(record, "result/observed_error", ENTRY_REAL, VECTOR(count), NULL),
           *scores = ALLOC(&record->pool, double, count),
           *work = ALLOC(&record->pool, double, 2 * search->count);
    TRY(record_check(record, error));
    const double bound = variance_bound(search, response, covariance, work);
    for (size_t i = 0; i < count; i++) {
        own_errors[i] = sqrt(prediction_variance(search, response, covariance, i) +
                             bound * pow(term_bound(&search->problem->observed, i), 2));
        scores[i] = (values[i] - response->observed[i]) / hypot(own_errors[i], errors ? errors[i] : 0);
    }
    validation_judge(record, labels, scores, count, vector_dot(scores, scores, count), INFINITY, warnings);
    return true;
}
