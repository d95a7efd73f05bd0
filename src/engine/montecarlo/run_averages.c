#include "engine/montecarlo/run_averages.h"

#include "base/vector.h"

/* The variance of the runs' means, over that of single sweeps, is 1 / n if a run has n independent samples.
 * It is 1 - 1 / R^2 for Gelman and Rubin's R. These are its limits for a product (n = 10) and for the energy
 * (R = 1.1), and the value above which the runs' energies are said to be those of different phases (R = 1.4).
 */
static const double MOST_OF_PRODUCT = 0.1, MOST_OF_ENERGY = 0.174, LEAST_OF_PHASES = 0.5;

/* In standard errors. By Student's distribution, chance exceeds each in about one case of 10,000. */
static const double MOST_HYSTERESIS = 4.5, MOST_DRIFT = 5.2;

/* Of the energy. */
static const double ROUNDING = 1e-9;

/* Of one number from each of several runs. */
typedef struct {
    double mean, variance, standard_error, largest_deviation;
} Scatter;

static Scatter scatter_of(const double *numbers, size_t stride, size_t count)
{
    Scatter scatter = {0};
    for (size_t r = 0; r < count; r++)
        scatter.mean += numbers[r * stride] / (double)count;
    for (size_t r = 0; r < count; r++) {
        const double deviation = fabs(numbers[r * stride] - scatter.mean);
        scatter.variance += deviation * deviation / (double)(count - 1);
        scatter.largest_deviation = fmax(scatter.largest_deviation, deviation);
    }
    scatter.standard_error = sqrt(scatter.variance / (double)count);
    return scatter;
}

static size_t stride_of(const RunResults *results)
{
    return results->terms->count + EXTRAS;
}

static Scatter over_all_runs(const RunResults *results, size_t column)
{
    return scatter_of(results->means + column, stride_of(results), REPLICAS);
}

static Scatter over_runs_that_start(const RunResults *results, bool ordered, size_t column)
{
    const size_t first = run_starts_ordered(0) == ordered ? 0 : 1;
    return scatter_of(results->means + first * stride_of(results) + column, 2 * stride_of(results),
                      REPLICAS / 2);
}

/* A product's variance is 1 - mean^2, and a sum's is at most that of its bound. */
static void find_values(RunAverages *self, const RunResults *results)
{
    const TermList *terms = results->terms;
    const double samples = (double)results->sweeps * REPLICAS;
    double longest = 1; /* autocorrelation time of a term, in sweeps */
    for (size_t j = 0; j < terms->count; j++) {
        const Scatter scatter = over_all_runs(results, j);
        const double bound = term_bound(terms, j),
                     variance = bound * bound - pow(scatter.mean - term_identity(terms, j), 2);
        self->values[j] = scatter.mean;
        self->noise[j] = scatter.standard_error;
        longest =
            fmax(longest, samples * pow(scatter.standard_error, 2) / (variance + 1e-12 * bound * bound));
    }
    /* A rare fluctuation that no run has met leaves no scatter. So the noise is never below the term's bound
     * times tau / N, for N sweeps and the longest autocorrelation time tau. */
    for (size_t j = 0; j < terms->count; j++)
        self->noise[j] = fmax(self->noise[j], term_bound(terms, j) * longest / samples);
}

/* A product that is -1 in a share q of the sweeps has the variance 4 q (1 - q). */
static bool runs_disagree_on_term(const RunResults *results, size_t j)
{
    const double sweeps = (double)results->sweeps;
    for (int64_t p = results->terms->start[j]; p < results->terms->start[j + 1]; p++) {
        const double share = results->odd_sums[p] / (REPLICAS * sweeps),
                     between_runs = (results->odd_squares[p] / (sweeps * sweeps) - REPLICAS * share * share) /
                                    (REPLICAS - 1);
        if (between_runs > MOST_OF_PRODUCT * share * (1 - share) + 1e-12)
            return true;
    }
    return false;
}

/* Runs that relax from the two kinds of start drift in opposite directions, so each kind is tested by itself.
 */
static bool energy_drifts(const RunResults *results, double rounding)
{
    for (int ordered = 0; ordered < 2; ordered++) {
        const Scatter drift = over_runs_that_start(results, ordered, results->terms->count + OF_DRIFT);
        if (fabs(drift.mean) > MOST_DRIFT * drift.standard_error + rounding)
            return true;
    }
    return false;
}

/* What the energy shows of runs that are not in equilibrium, as a part of the warning; or NULL. */
static const char *energy_symptom(const RunAverages *self, const RunResults *results, Pool *pool)
{
    const size_t column = results->terms->count + OF_ENERGY;
    const Scatter all = over_all_runs(results, column), random = over_runs_that_start(results, false, column),
                  ordered = over_runs_that_start(results, true, column);
    const double rounding = ROUNDING * fabs(all.mean), gap = fabs(random.mean - ordered.mean),
                 between_runs = all.variance - rounding * rounding;
    const char *cause = between_runs > LEAST_OF_PHASES * self->variance
                            ? "its runs sit in different phases or metastable states, as near a first-order "
                              "transition or in a glass"
                            : "its runs have not reached equilibrium";
    if (gap > MOST_HYSTERESIS * hypot(random.standard_error, ordered.standard_error) + rounding)
        return pool_format(
            pool,
            "%s. Those that start from random spins have %.3g kT %s energy than those that start "
            "from a low-energy state",
            cause, gap, random.mean > ordered.mean ? "more" : "less");
    if (between_runs > MOST_OF_ENERGY * self->variance)
        return pool_format(pool, "%s. Their mean energies scatter by %.3g kT", cause, sqrt(all.variance));
    return energy_drifts(results, rounding) ? "its energy still drifts" : NULL;
}

/* Returns the largest distance of the variance within one run from that of all sweeps. */
static double find_energy(RunAverages *self, const RunResults *results)
{
    const double *extras = results->means + results->terms->count;
    const Scatter energy = over_all_runs(results, results->terms->count + OF_ENERGY);
    double about_the_mean[REPLICAS], within_run[REPLICAS], largest = 0;
    for (size_t r = 0; r < REPLICAS; r++, extras += stride_of(results)) {
        within_run[r] = extras[OF_SQUARE] - extras[OF_ENERGY] * extras[OF_ENERGY];
        about_the_mean[r] = within_run[r] + pow(extras[OF_ENERGY] - energy.mean, 2);
    }
    const Scatter variance = scatter_of(about_the_mean, 1, REPLICAS);
    self->energy = energy.mean;
    self->energy_error = energy.standard_error;
    self->variance = fmax(variance.mean, 0);
    self->variance_error = variance.standard_error;
    for (size_t r = 0; r < REPLICAS; r++)
        largest = fmax(largest, fabs(within_run[r] - self->variance));
    return largest;
}

/* The share of the runs in a phase says nothing of its weight in equilibrium, so any one run may be the right
 * one. If the energy shows that, all errors are widened; else those of the terms on which the runs disagree,
 * and of the energy and its variance.
 */
bool run_averages_find(RunAverages *self, const RunResults *results, Pool *pool, Error *error)
{
    const size_t count = results->terms->count;
    *self = (RunAverages){.values = TAKE(pool, double, count),
                          .noise = TAKE(pool, double, count),
                          .errors = TAKE(pool, double, count)};
    TRY(pool_check(pool, error));
    find_values(self, results);
    const double variance_deviation = find_energy(self, results);
    const char *symptom = energy_symptom(self, results, pool);
    size_t widened = 0;
    for (size_t j = 0; j < count; j++) {
        const bool is_widened = symptom || runs_disagree_on_term(results, j);
        self->errors[j] = fmax(self->noise[j], is_widened ? over_all_runs(results, j).largest_deviation : 0);
        widened += is_widened;
    }
    if (!symptom && !widened)
        return true;
    self->energy_error = over_all_runs(results, count + OF_ENERGY).largest_deviation;
    self->variance_error = fmax(self->variance_error, variance_deviation);
    symptom = symptom
                  ? pool_format(pool, "%s. All errors are widened to cover every run", symptom)
                  : pool_format(
                        pool,
                        "its runs disagree on %zu of %zu terms, since some spins turn too seldom, as in an "
                        "ordered phase or a glass. The errors of those terms are widened to cover every run",
                        widened, count);
    TRY(pool_check(pool, error));
    self->doubt =
        pool_format(pool,
                    "the Monte Carlo has not mixed: %s. Raise --samples from %zu. If the runs stay apart, "
                    "they cannot tell which state is the stable one at this temperature",
                    symptom, results->sweeps * REPLICAS);
    return pool_check(pool, error);
}
