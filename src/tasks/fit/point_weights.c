#include "tasks/fit/point_weights.h"

#include "base/vector.h"

#define STATE "checkpoint/curves/"

/* Weights hold if no divisor is off by more than these factors, too small or too large. */
static const double TOO_SMALL = 1.5, TOO_LARGE = 3;

/* A truncation of less than this many errors does not lower a weight. */
static const double LEAST_RATIO = 0.3;

/* A point whose truncation is above this many errors is effectively left out. Among points far beyond that, a
 * change of weight does not matter. */
static const double LEFT_OUT = 2, FAR_OUT = 30;

/* Of the highest temperature over the lowest that counts. Around its maximum, a curve is flat over such a
 * range. */
static const double NARROW_RANGE = 2.5;

/* Of a curve's size, without an error column: the scatter that is taken at first, and the least. */
static const double FIRST_SCATTER = 0.01, LEAST_SCATTER = 1e-4;

/* At one order, weights may rise in so many revisions, and fall in so many. */
enum { RISING_REVISIONS = 4, MOST_REVISIONS = 10 };

static const StateMember members[] = {
    STATE_MEMBER(struct PointWeightsState, order), STATE_MEMBER(struct PointWeightsState, revisions),
    STATE_MEMBER(struct PointWeightsState, scatter), STATE_MEMBER(struct PointWeightsState, coldest)};
static const StateLayout layout = STATE_LAYOUT(struct PointWeightsState, members);

static void set_divisors(const PointWeights *self)
{
    for (size_t i = 0; i < self->curves->count; i++)
        self->divisors[i] = self->errors[i] * hypot(1, self->ratios[i]);
}

/* A run file may lack the weights, and then they are found before its descents go on. */
bool point_weights_open(PointWeights *self, const Curves *curves, double *divisors, Record *record,
                        Pool *pool, Error *error)
{
    record_added_state(record, STATE "weights", layout.count);
    *self = (PointWeights){curves,
                           pool_copy(pool, divisors, curves->count, sizeof *divisors),
                           divisors,
                           false,
                           record_added_state(record, STATE "truncation_ratios", curves->count),
                           record_struct(record, STATE "weights", &layout)};
    TRY(pool_check(pool, error) && record_check(record, error));
    if (!self->state->order)
        *self->state =
            (struct PointWeightsState){.scatter = curves->errors ? 1 : FIRST_SCATTER, .coldest = INFINITY};
    set_divisors(self);
    return true;
}

static double scatter_of(const PointWeights *self, double variance)
{
    return self->curves->errors || !isfinite(variance) ? self->state->scatter
                                                       : fmax(sqrt(variance), LEAST_SCATTER);
}

/* Truncation over error, to the nearest power of two, so that the weights can come to rest exactly. */
static double ratio_of(const PointWeights *self, const double *truncations, double scatter, size_t i)
{
    const double ratio = truncations[i] / (scatter * self->errors[i]);
    return self->curves->beta[i] > self->state->coldest || isnan(ratio) ? INFINITY
           : ratio < LEAST_RATIO                                        ? 0
                                                                        : exp2(round(log2(ratio)));
}

/* The beta of the point that has so many hotter ones. */
static double beta_of_rank(const Curves *curves, size_t rank)
{
    double beta = -INFINITY;
    for (size_t hotter = 0; hotter <= rank && hotter < curves->count;) {
        double next = INFINITY;
        for (size_t i = 0; i < curves->count; i++)
            next = curves->beta[i] > beta ? fmin(next, curves->beta[i]) : next;
        for (size_t i = 0; i < curves->count; i++)
            hotter += curves->beta[i] == next;
        beta = next;
    }
    return beta;
}

static bool are_too_few(const PointWeights *self, const double *truncations)
{
    size_t count = 0;
    for (size_t i = 0; i < self->curves->count; i++)
        count += isfinite(ratio_of(self, truncations, 1, i));
    return count < self->curves->free_count;
}

/* Where too few points are within reach, the hottest lead the way, as many as there are parameters and one
 * more. */
static void take_truncations(const PointWeights *self, const double *truncations, bool may_rise)
{
    const Curves *curves = self->curves;
    const double hottest = are_too_few(self, truncations) ? beta_of_rank(curves, curves->free_count) : 0;
    for (size_t i = 0; i < curves->count; i++) {
        const double ratio = ratio_of(self, truncations, self->state->scatter, i);
        self->ratios[i] = curves->beta[i] <= hottest ? fmin(ratio, FAR_OUT)
                          : may_rise                 ? ratio
                                                     : fmax(ratio, self->ratios[i]);
    }
    set_divisors(self);
}

void point_weights_begin(const PointWeights *self, int order, const double *truncations)
{
    *self->state = (struct PointWeightsState){order, 0, self->state->scatter, INFINITY};
    take_truncations(self, truncations, true);
}

static size_t count_finite(const PointWeights *self)
{
    size_t count = 0;
    for (size_t i = 0; i < self->curves->count; i++)
        count += isfinite(self->ratios[i]);
    return count;
}

WeightsVerdict point_weights_judge(const PointWeights *self, const double *truncations, double variance)
{
    const Curves *curves = self->curves;
    if (self->state->revisions >= MOST_REVISIONS)
        return WEIGHTS_HOLD;
    if (are_too_few(self, truncations))
        return count_finite(self) / 2 > curves->free_count ? WEIGHTS_RAN_AWAY : WEIGHTS_HOLD;
    double least = INFINITY;
    for (size_t i = 0; i < curves->count; i++)
        least = fmin(least, hypot(1, self->ratios[i]));
    WeightsVerdict verdict = WEIGHTS_HOLD;
    for (size_t i = 0; i < curves->count; i++) {
        const double used = hypot(1, self->ratios[i]),
                     due = hypot(1, ratio_of(self, truncations, scatter_of(self, variance), i));
        if (due > TOO_SMALL * used && (used < FAR_OUT * least || due > FAR_OUT * used))
            return WEIGHTS_TOO_HIGH;
        if ((self->must_rest ? used != due : used > TOO_LARGE * due) && due < FAR_OUT * least &&
            self->state->revisions < RISING_REVISIONS)
            verdict = WEIGHTS_ARE_OFF;
    }
    return verdict;
}

void point_weights_revise(const PointWeights *self, WeightsVerdict verdict, const double *truncations,
                          double variance)
{
    const Curves *curves = self->curves;
    if (verdict == WEIGHTS_RAN_AWAY) {
        self->state->coldest = beta_of_rank(curves, count_finite(self) / 2 - 1);
        for (size_t i = 0; i < curves->count; i++)
            self->ratios[i] = curves->beta[i] > self->state->coldest ? INFINITY : self->ratios[i];
        set_divisors(self);
    } else {
        self->state->scatter = scatter_of(self, variance);
        take_truncations(self, truncations, self->state->revisions < RISING_REVISIONS);
    }
    self->state->revisions++;
}

double point_weights_count(const PointWeights *self)
{
    double count = 0;
    for (size_t i = 0; i < self->curves->count; i++)
        count += 1 / (1 + self->ratios[i] * self->ratios[i]);
    return count;
}

bool point_weights_leave_too_little(const PointWeights *self)
{
    double hottest = INFINITY, coldest = 0, coldest_of_all = 0; /* each a beta */
    for (size_t i = 0; i < self->curves->count; i++) {
        const double beta = self->curves->beta[i];
        hottest = fmin(hottest, beta);
        coldest_of_all = fmax(coldest_of_all, beta);
        coldest = point_weights_leave_out(self, i) ? coldest : fmax(coldest, beta);
    }
    return coldest < coldest_of_all && coldest < NARROW_RANGE * hottest;
}

bool point_weights_leave_out(const PointWeights *self, size_t point)
{
    return self->ratios[point] > LEFT_OUT;
}
