#include "tasks/fit/point_weights.h"

#include <math.h>

#define CHECKPOINT "checkpoint/curves/"

/* A point has too much weight if its truncation error calls for more than this factor times the sigma in use.
 * Sigma is the divisor of the point's residual in chi^2. */
static const double SIGMA_TOO_SMALL = 1.5;
/* A point has too little weight if the sigma in use exceeds this factor times the sigma that its truncation
 * error calls for. */
static const double SIGMA_TOO_LARGE = 3;

/* A point keeps its full weight if its truncation error is below this fraction of its measurement error. */
static const double NEGLIGIBLE_RATIO = 0.3;

/* A point is reported as left out if truncation error / measurement error, rounded to a power of 2, exceeds
 * this. The point stays in chi^2, with a small or zero weight. */
static const double LEFT_OUT_RATIO = 2;
/* Above this ratio of truncation error to measurement error, a point's weight is so small that changing the
 * weight does not matter. */
static const double FAR_OUT_RATIO = 30;

/* A range of temperatures is narrow if T_max / T_min is below this. Near the maximum of a susceptibility or
 * heat capacity, so narrow a range shows little of the curve's shape. */
static const double NARROW_TEMPERATURE_RANGE = 2.5;

/* For data without an error column, the measurement error is first assumed to be this fraction of a curve's
 * root mean square. */
static const double INITIAL_SCATTER = 0.01;
/* The smallest measurement error that is ever assumed for such data, as a fraction of a curve's root mean
 * square. */
static const double LEAST_SCATTER = 1e-4;

/* At each order of the cluster expansion, the points' weights may rise only in the first 4 revisions and fall
 * only in the first 10, so that the revisions come to an end. */
enum { MOST_RISING_REVISIONS = 4, MOST_REVISIONS = 10 };

static const StateMember state_members[] = {
    STATE_MEMBER(struct PointWeightsState, order), STATE_MEMBER(struct PointWeightsState, revisions),
    STATE_MEMBER(struct PointWeightsState, scatter), STATE_MEMBER(struct PointWeightsState, most_beta)};
static const StateLayout state_layout = STATE_LAYOUT(struct PointWeightsState, state_members);

static void update_sigmas(const PointWeights *self)
{
    for (size_t i = 0; i < self->curves->fitted_count; i++)
        self->sigmas[i] = self->errors[i] * hypot(1, self->ratios[i]);
}

/* A run file may lack the weights. They are then computed before its minimisations continue. */
bool point_weights_open(PointWeights *self, const Curves *curves, double *sigmas, Record *record, Pool *pool,
                        Error *error)
{
    record_added_state(record, CHECKPOINT "weights", state_layout.count);
    *self = (PointWeights){curves,
                           pool_copy(pool, sigmas, curves->fitted_count, sizeof *sigmas),
                           sigmas,
                           false,
                           record_added_state(record, CHECKPOINT "truncation_ratios", curves->fitted_count),
                           record_struct(record, CHECKPOINT "weights", &state_layout)};
    TRY(pool_check(pool, error) && record_check(record, error));
    if (!self->state->order)
        *self->state = (struct PointWeightsState){.scatter = curves->errors ? 1 : INITIAL_SCATTER,
                                                  .most_beta = INFINITY};
    update_sigmas(self);
    return true;
}

/* The new value of state->scatter. For curves without an error column, it is the root of the residuals'
 * `variance`, but at least LEAST_SCATTER. Otherwise, or if the variance is unknown, the value stays. */
static double estimate_scatter(const PointWeights *self, double variance)
{
    return self->curves->errors || !isfinite(variance) ? self->state->scatter
                                                       : fmax(sqrt(variance), LEAST_SCATTER);
}

/* Point i's truncation error over its measurement error. The ratio is 0 if negligible, infinite for a point
 * that is excluded as too cold, and otherwise rounded to a power of two, so that repeated revisions can reach
 * exactly the same weights. */
static double truncation_ratio(const PointWeights *self, const double *truncations, double scatter, size_t i)
{
    const double ratio = truncations[i] / (scatter * self->errors[i]);
    return self->curves->beta[i] > self->state->most_beta || isnan(ratio) ? INFINITY
           : ratio < NEGLIGIBLE_RATIO                                     ? 0
                                                                          : exp2(round(log2(ratio)));
}

/* The inverse temperature of point number `rank`, counted from 0 in order of falling temperature. */
static double beta_of_rank(const Curves *curves, size_t rank)
{
    double beta = -INFINITY;
    for (size_t hotter = 0; hotter <= rank && hotter < curves->fitted_count;) {
        double next = INFINITY;
        for (size_t i = 0; i < curves->fitted_count; i++)
            next = curves->beta[i] > beta ? fmin(next, curves->beta[i]) : next;
        for (size_t i = 0; i < curves->fitted_count; i++)
            hotter += curves->beta[i] == next;
        beta = next;
    }
    return beta;
}

/* Whether fewer points have a finite truncation error than there are free parameters. */
static bool too_few_points_converge(const PointWeights *self, const double *truncations)
{
    size_t count = 0;
    for (size_t i = 0; i < self->curves->fitted_count; i++)
        count += isfinite(truncation_ratio(self, truncations, 1, i));
    return count < self->curves->free_count;
}

/* Sets each point's ratio of truncation error to measurement error. Unless `may_rise`, weights can only fall.
 * If the expansion converges at too few points, the free_count + 1 hottest points keep at least a small
 * weight, to guide the fit. */
static void update_ratios(const PointWeights *self, const double *truncations, bool may_rise)
{
    const Curves *curves = self->curves;
    const double hottest =
        too_few_points_converge(self, truncations) ? beta_of_rank(curves, curves->free_count) : 0;
    for (size_t i = 0; i < curves->fitted_count; i++) {
        const double ratio = truncation_ratio(self, truncations, self->state->scatter, i);
        self->ratios[i] = curves->beta[i] <= hottest ? fmin(ratio, FAR_OUT_RATIO)
                          : may_rise                 ? ratio
                                                     : fmax(ratio, self->ratios[i]);
    }
    update_sigmas(self);
}

void point_weights_begin(const PointWeights *self, int order, const double *truncations)
{
    *self->state = (struct PointWeightsState){order, 0, self->state->scatter, INFINITY};
    update_ratios(self, truncations, true);
}

/* The number of points whose weight in chi^2 is not zero. */
static size_t count_weighted_points(const PointWeights *self)
{
    size_t count = 0;
    for (size_t i = 0; i < self->curves->fitted_count; i++)
        count += isfinite(self->ratios[i]);
    return count;
}

WeightsStatus point_weights_check(const PointWeights *self, const double *truncations, double variance)
{
    const Curves *curves = self->curves;
    if (self->state->revisions >= MOST_REVISIONS)
        return WEIGHTS_UNCHANGED;
    if (too_few_points_converge(self, truncations))
        return count_weighted_points(self) / 2 > curves->free_count ? WEIGHTS_FIT_OUT_OF_RANGE
                                                                    : WEIGHTS_UNCHANGED;
    const double scatter = estimate_scatter(self, variance);
    double least = INFINITY;
    for (size_t i = 0; i < curves->fitted_count; i++)
        least = fmin(least, hypot(1, self->ratios[i]));
    WeightsStatus status = WEIGHTS_UNCHANGED;
    for (size_t i = 0; i < curves->fitted_count; i++) {
        const double used = hypot(1, self->ratios[i]),
                     proper = hypot(1, truncation_ratio(self, truncations, scatter, i));
        if (proper > SIGMA_TOO_SMALL * used &&
            (used < FAR_OUT_RATIO * least || proper > FAR_OUT_RATIO * used))
            return WEIGHTS_TOO_HIGH;
        if ((self->must_be_exact ? used != proper : used > SIGMA_TOO_LARGE * proper) &&
            proper < FAR_OUT_RATIO * least && self->state->revisions < MOST_RISING_REVISIONS)
            status = WEIGHTS_INEXACT;
    }
    return status;
}

void point_weights_revise(const PointWeights *self, WeightsStatus status, const double *truncations,
                          double variance)
{
    const Curves *curves = self->curves;
    if (status == WEIGHTS_FIT_OUT_OF_RANGE) {
        self->state->most_beta = beta_of_rank(curves, count_weighted_points(self) / 2 - 1);
        for (size_t i = 0; i < curves->fitted_count; i++)
            self->ratios[i] = curves->beta[i] > self->state->most_beta ? INFINITY : self->ratios[i];
        update_sigmas(self);
    } else {
        self->state->scatter = estimate_scatter(self, variance);
        update_ratios(self, truncations, self->state->revisions < MOST_RISING_REVISIONS);
    }
    self->state->revisions++;
}

double point_weights_sum(const PointWeights *self)
{
    double count = 0;
    for (size_t i = 0; i < self->curves->fitted_count; i++)
        count += 1 / (1 + self->ratios[i] * self->ratios[i]);
    return count;
}

bool point_weights_range_is_narrow(const PointWeights *self)
{
    double hottest = INFINITY, coldest = 0, coldest_of_all = 0; /* inverse temperatures */
    for (size_t i = 0; i < self->curves->fitted_count; i++) {
        const double beta = self->curves->beta[i];
        hottest = fmin(hottest, beta);
        coldest_of_all = fmax(coldest_of_all, beta);
        coldest = point_is_left_out(self, i) ? coldest : fmax(coldest, beta);
    }
    return coldest < coldest_of_all && coldest < NARROW_TEMPERATURE_RANGE * hottest;
}

bool point_is_left_out(const PointWeights *self, size_t point)
{
    return self->ratios[point] > LEFT_OUT_RATIO;
}
