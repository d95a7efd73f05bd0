/* A test's score is its residual in standard errors. Three statistics look for three kinds of fault: the
 * largest score for one missing term, the sum of the squared scores in each batch for several, and the pooled
 * score for a weak effect all over the system. The least of their p-values is multiplied by the number of
 * chances that it had (Bonferroni's correction). */
#include "tasks/common/check/verdict.h"

#include <stdio.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "stats/distributions.h"
#include "stats/goodness.h"
#include "stats/validation.h"

/* A test tells nothing if its tolerance exceeds this many standard errors. */
static const double MOST_TOLERANCE = 3;
/* If more than this fraction of the tests have such a tolerance, the others may call a model poor, but not
 * good. */
static const double MOST_IMPRECISE_FRACTION = 0.75;
/* A test whose standard error is below this fraction of one rare outcome has a residual that is zero by
 * construction, since its product is a sum of fitted terms. */
static const double LEAST_ERROR = 1e-6;
/* A pooled score of at least this size and of at least this fraction of the largest score names the cause. */
static const double NOTABLE_SCORE = 3, NOTABLE_FRACTION = 0.7;

static double score_of(double residual, double variance, double rare_size, double tolerance)
{
    const double excess = fmax(fabs(residual) - tolerance, 0);
    return excess > 0 ? copysign(excess / sqrt(variance + rare_size * excess), residual) : 0;
}

static bool tells_something(const ShotTests *tests, size_t a)
{
    const double error = sqrt(residual_sums_covariance(&tests->sums, a, a));
    return error > LEAST_ERROR * tests->rare_sizes[a] && tests->tolerances[a] <= MOST_TOLERANCE * error;
}

static double pooled_score(const ShotTests *tests)
{
    const ResidualSums *sums = &tests->sums;
    double rare_size = 0, tolerance = 0;
    for (size_t a = 0; a < sums->count; a++)
        if (sums->pool_weights[a] != 0) {
            /* A rare outcome changes about two of the pooled pairs. */
            rare_size = fmax(rare_size, 2 * fabs(sums->pool_weights[a]) * tests->rare_sizes[a]);
            tolerance += fabs(sums->pool_weights[a]) * tests->tolerances[a];
        }
    return score_of(sums->numbers[sums->count], residual_sums_covariance(sums, sums->count, sums->count),
                    rare_size, tolerance);
}

/* The p-value of the sum of the squared scores in the batch that begins at test `first`, or NaN if it has no
 * test. The far pairs are left out, since they were chosen for being correlated. With the scores' correlation
 * matrix C, the sum is approximated by the shifted and scaled chi^2 that has the same first three moments.
 * Those follow from tr C, tr C^2 and tr C^3 (Pearson, 1959). */
static double batch_p_value(const ShotTests *tests, const double *scores, size_t first)
{
    const ResidualSums *sums = &tests->sums;
    double correlations[TEST_BATCH * TEST_BATCH], square[TEST_BATCH * TEST_BATCH], sum = 0;
    size_t members[TEST_BATCH], count = 0;
    for (size_t a = first; a < size_min(first + TEST_BATCH, sums->count); a++)
        if (tests->products.items[a].shape != SHAPE_FAR_PAIR && tells_something(tests, a))
            sum += pow(scores[members[count++] = a], 2);
    if (!count)
        return NAN;
    for (size_t i = 0; i < count * count; i++) {
        const size_t a = members[i / count], b = members[i % count];
        correlations[i] = residual_sums_covariance(sums, a, b) / sqrt(residual_sums_covariance(sums, a, a)) /
                          sqrt(residual_sums_covariance(sums, b, b));
    }
    small_multiply(square, correlations, PLAIN, correlations, PLAIN, count);
    const double second = vector_dot(correlations, correlations, count * count),
                 third = vector_dot(square, correlations, count * count),
                 freedom = pow(second, 3) / (third * third);
    return chi_squared_tail(freedom + (sum - (double)count) * sqrt(freedom / second), freedom);
}

/* The usual causes of a poor fit whose largest score belongs to `worst`. */
static const char *usual_causes(const Problem *problem, const UnfittedProduct *worst, double largest,
                                double pooled)
{
    const bool has_readout = problem->tested_shots.readout;
    if (fabs(pooled) >= fmax(NOTABLE_SCORE, NOTABLE_FRACTION * largest))
        return pooled > 0
                   ? "All over the system, correlations reach further than in the model. The usual causes "
                     "are readout errors (see --readout), a term that no shot measures such as a transverse "
                     "field (see qis fit), missing couplings, and a state that is not thermal"
               : has_readout
                   ? "All over the system, correlations reach less far than in the model. The usual causes "
                     "are a --readout that is too large, missing couplings, and a state that is not thermal"
                   : "All over the system, correlations reach less far than in the model. The usual causes "
                     "are missing couplings, and a state that is not thermal";
    if (worst->shape <= SHAPE_BOND)
        return "The usual causes are a missing term, a wrong prior, products that share a coefficient but "
               "differ, readout errors (see --readout), a term that no shot measures (see qis fit), and a "
               "state that is not thermal";
    if (worst->count == 2)
        return "The usual causes are a missing coupling between those sites, sites that are numbered from "
               "the wrong end (see --site0), readout errors (see --readout), and a state that is not thermal";
    return "The usual causes are readout errors (see --readout), a state that is not thermal, as after a "
           "quench or a noisy circuit, and missing terms of three or more spins";
}

/* Stores the products as text, such as "Z0 X2". */
static bool store_labels(const UnfittedProducts *products, const Problem *problem, Record *record,
                         Error *error)
{
    enum { LABEL_BYTES = 13 * MOST_TESTED_FACTORS }; /* a blank, a letter and ten digits for each factor */
    const Entry *labels =
        record_add(record, "result/check/terms", ENTRY_TEXT, VECTOR(products->count), LABEL_BYTES);
    TRY(record_check(record, error));
    for (size_t a = 0; a < products->count; a++) {
        char *label = (char *)labels->data + a * LABEL_BYTES;
        const Factor *factors = products->items[a].factors;
        for (int i = 0, used = 0; i < products->items[a].count; i++)
            used += snprintf(label + used, LABEL_BYTES - (size_t)used, "%s%c%lld", i ? " " : "",
                             factor_letter(factors[i]),
                             (long long)problem_site(problem, factor_place(factors[i])));
    }
    return true;
}

bool verdict_store(const ShotTests *tests, const Problem *problem, Record *record, Notes *warnings,
                   Error *error)
{
    SCOPED_POOL(scratch);
    const ResidualSums *sums = &tests->sums;
    double *scores = ALLOC(&scratch, double, sums->count), least_of_batches = 1, batches = 0;
    size_t telling = 0, worst = 0, imprecise = 0;
    TRY(pool_check(&scratch, error));
    for (size_t a = 0; a < sums->count; a++)
        if (tells_something(tests, a)) {
            scores[a] = score_of(sums->numbers[a], residual_sums_covariance(sums, a, a), tests->rare_sizes[a],
                                 tests->tolerances[a]);
            worst = !telling++ || fabs(scores[a]) > fabs(scores[worst]) ? a : worst;
        }
    if (!telling)
        return true;
    for (size_t first = 0; first < sums->count; first += TEST_BATCH) {
        const double p_value = batch_p_value(tests, scores, first);
        least_of_batches = fmin(least_of_batches, p_value);
        batches += !isnan(p_value);
    }
    double least_of_tests = 1;
    for (size_t a = 0; a < sums->count; a++) {
        imprecise += tests->tolerances[a] >
                     fmax(MOST_TOLERANCE * sqrt(residual_sums_covariance(sums, a, a)), tests->rare_sizes[a]);
        const bool is_far = tests->products.items[a].shape == SHAPE_FAR_PAIR;
        least_of_tests =
            fmin(least_of_tests, 2 * (is_far ? tests->products.screened_pairs : (double)telling) *
                                     normal_two_tails(scores[a]));
    }
    const double pooled = pooled_score(tests), largest = fabs(scores[worst]),
                 p_value = 3 * fmin(fmin(least_of_tests, fmax(batches, 1) * least_of_batches),
                                    normal_two_tails(pooled));
    if (p_value >= POOR_P_VALUE && (double)imprecise > MOST_IMPRECISE_FRACTION * (double)sums->count)
        return true;
    record_put_real(record, "result/check/pooled_score", pooled);
    record_put(record, "result/check/score", ENTRY_REAL, VECTOR(sums->count), scores);
    record_put_integer(record, "checked_terms", (int64_t)telling);
    TRY(store_labels(&tests->products, problem, record, error));
    if (goodness_store(record, p_value))
        notes_add(
            warnings,
            "the model does not fit the records, so its couplings may be off by more than their errors. Of "
            "%zu products that were not fitted, the records differ most from the model in %s. %s",
            telling,
            validation_list_worst(record_find(record, "result/check/terms"), scores, sums->count).text,
            usual_causes(problem, &tests->products.items[worst], largest, pooled));
    return record_check(record, error);
}
