#include "engine/montecarlo/run_averages.h"

#include "base/vector.h"

/* The next three limits apply to the ratio (variance of the runs' means) / (variance of single sweeps). It is
 * 1 / n if each run has n independent samples, and equals 1 - 1 / R^2 for Gelman and Rubin's R. */

/* The runs have not mixed if this variance ratio is exceeded for a product of spins. A run then has fewer
 * than 10 independent samples. */
static const double MOST_PRODUCT_VARIANCE_RATIO = 0.1;
/* The runs have not mixed if this variance ratio is exceeded for the energy. It corresponds to Gelman and
 * Rubin's R = 1.1. */
static const double MOST_ENERGY_VARIANCE_RATIO = 0.174;
/* If the variance ratio for the energy exceeds this (Gelman and Rubin's R = 1.4), the warning says that the
 * runs are in different phases. */
static const double DIFFERENT_PHASES_RATIO = 0.5;

/* The limit, in standard errors, on the difference in energy between the runs that start from random spins
 * and those that start from a low-energy state. By Student's distribution, chance exceeds it in about one
 * case of 10,000. */
static const double MOST_HYSTERESIS = 4.5;

/* The limit, in standard errors, on the change in energy from the first half of the runs to the second.
 * Chance exceeds it in about one case of 10,000. */
static const double MOST_DRIFT = 5.2;

/* Relative differences of the energy below this are taken for rounding. */
static const double ENERGY_ROUNDING = 1e-9;

/* The statistics of one number over several runs. */
typedef struct {
    double mean, variance, standard_error, largest_deviation;
} RunScatter;

/* Computes the mean and the spread of `count` numbers that lie `stride` elements apart. */
static RunScatter scatter_of(const double *numbers, size_t stride, size_t count)
{
    RunScatter scatter = {0};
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

static size_t columns_per_run(const RunResults *results)
{
    return results->terms->count + EXTRA_COLUMNS;
}

/* Computes the mean and the spread, over all runs, of one column of results->means. */
static RunScatter scatter_over_all_runs(const RunResults *results, size_t column)
{
    return scatter_of(results->means + column, columns_per_run(results), RUNS);
}

/* Computes the mean and the spread of one column of results->means, over the runs that start from a
 * low-energy state if `ordered` is true, and otherwise over those that start from random spins. */
static RunScatter scatter_over_half_of_runs(const RunResults *results, bool ordered, size_t column)
{
    const size_t first = run_starts_ordered(0) == ordered ? 0 : 1;
    return scatter_of(results->means + first * columns_per_run(results) + column,
                      2 * columns_per_run(results), RUNS / 2);
}

/* Computes the mean and the standard error of each term. To estimate a term's autocorrelation time, its
 * variance is taken as bound^2 - mean^2, where the bound is the largest possible |value|, and the term's
 * constant part is left out. That is exact for one product of spins, and an upper limit for a sum of them. */
static void compute_term_means(RunAverages *self, const RunResults *results)
{
    const TermList *terms = results->terms;
    const double samples = (double)results->sweeps * RUNS;
    double longest_time = 1; /* the longest autocorrelation time of any term, in sweeps */
    for (size_t j = 0; j < terms->count; j++) {
        const RunScatter scatter = scatter_over_all_runs(results, j);
        const double bound = term_bound(terms, j),
                     variance = bound * bound - pow(scatter.mean - term_identity(terms, j), 2);
        self->values[j] = scatter.mean;
        self->noise[j] = scatter.standard_error;
        longest_time =
            fmax(longest_time, samples * pow(scatter.standard_error, 2) / (variance + 1e-12 * bound * bound));
    }
    /* A rare fluctuation that occurred in no run does not show in their scatter. So the noise is raised to at
     * least bound * tau / N, for N sweeps in all and the longest autocorrelation time tau. */
    for (size_t j = 0; j < terms->count; j++)
        self->noise[j] = fmax(self->noise[j], term_bound(terms, j) * longest_time / samples);
}

/* Whether the runs' means of some product of spins in term j scatter by more than MOST_PRODUCT_VARIANCE_RATIO
 * allows. A product that is -1 in a fraction q of the sweeps has the variance 4 q (1 - q). */
static bool runs_disagree_on_term(const RunResults *results, size_t j)
{
    const double sweeps = (double)results->sweeps;
    for (int64_t p = results->terms->start[j]; p < results->terms->start[j + 1]; p++) {
        const double fraction = results->negative_sums[p] / (RUNS * sweeps),
                     squares = results->negative_squares[p] / (sweeps * sweeps),
                     between_runs = (squares - RUNS * fraction * fraction) / (RUNS - 1);
        if (between_runs > MOST_PRODUCT_VARIANCE_RATIO * fraction * (1 - fraction) + 1e-12)
            return true;
    }
    return false;
}

/* Whether the energy changes significantly during the runs. Runs from random spins and runs from a low-energy
 * state drift in opposite directions, so the two groups are tested separately. */
static bool energy_drifts(const RunResults *results, double rounding)
{
    for (int ordered = 0; ordered < 2; ordered++) {
        const RunScatter drift =
            scatter_over_half_of_runs(results, ordered, results->terms->count + COLUMN_DRIFT);
        if (fabs(drift.mean) > MOST_DRIFT * drift.standard_error + rounding)
            return true;
    }
    return false;
}

/* Tests the energy for signs that the runs are not in equilibrium. Returns the words for the warning, or
 * NULL if there is no such sign. */
static const char *energy_warning(const RunAverages *self, const RunResults *results, Pool *pool)
{
    const size_t column = results->terms->count + COLUMN_ENERGY;
    const RunScatter all = scatter_over_all_runs(results, column),
                     random = scatter_over_half_of_runs(results, false, column),
                     ordered = scatter_over_half_of_runs(results, true, column);
    const double rounding = ENERGY_ROUNDING * fabs(all.mean), gap = fabs(random.mean - ordered.mean),
                 between_runs = all.variance - rounding * rounding;
    const char *cause = between_runs > DIFFERENT_PHASES_RATIO * self->variance
                            ? "its runs sit in different phases or metastable states, as near a first-order "
                              "transition or in a glass"
                            : "its runs have not reached equilibrium";
    if (gap > MOST_HYSTERESIS * hypot(random.standard_error, ordered.standard_error) + rounding)
        return pool_format(
            pool,
            "%s. Those that start from random spins have %.3g kT %s energy than those that start "
            "from a low-energy state",
            cause, gap, random.mean > ordered.mean ? "more" : "less");
    if (between_runs > MOST_ENERGY_VARIANCE_RATIO * self->variance)
        return pool_format(pool, "%s. Their mean energies scatter by %.3g kT", cause, sqrt(all.variance));
    return energy_drifts(results, rounding) ? "its energy still drifts" : NULL;
}

/* Computes the mean and the variance of the energy, with their errors. Returns the largest difference between
 * the variance within one run and the variance of all sweeps, which becomes the variance's error bar if the
 * runs have not mixed. */
static double compute_energy_moments(RunAverages *self, const RunResults *results)
{
    const double *extras = results->means + results->terms->count;
    const RunScatter energy = scatter_over_all_runs(results, results->terms->count + COLUMN_ENERGY);
    double about_the_mean[RUNS], within_run[RUNS], largest = 0;
    for (size_t r = 0; r < RUNS; r++, extras += columns_per_run(results)) {
        within_run[r] = extras[COLUMN_ENERGY_SQUARED] - extras[COLUMN_ENERGY] * extras[COLUMN_ENERGY];
        about_the_mean[r] = within_run[r] + pow(extras[COLUMN_ENERGY] - energy.mean, 2);
    }
    const RunScatter variance = scatter_of(about_the_mean, 1, RUNS);
    self->energy = energy.mean;
    self->energy_error = energy.standard_error;
    self->variance = fmax(variance.mean, 0);
    self->variance_error = variance.standard_error;
    for (size_t r = 0; r < RUNS; r++)
        largest = fmax(largest, fabs(within_run[r] - self->variance));
    return largest;
}

/* Computes the averages and their errors. If the runs have not mixed, the fraction of runs in a phase says
 * nothing about that phase's probability in equilibrium, and any one run may be right. So errors are widened
 * to cover every run. If the energy fails its tests, all errors are widened. If only some terms fail theirs,
 * the errors of those terms, of the energy and of its variance are widened. */
bool run_averages_compute(RunAverages *self, const RunResults *results, Pool *pool, Error *error)
{
    const size_t count = results->terms->count;
    *self = (RunAverages){.values = ALLOC(pool, double, count),
                          .noise = ALLOC(pool, double, count),
                          .errors = ALLOC(pool, double, count)};
    TRY(pool_check(pool, error));
    compute_term_means(self, results);
    const double variance_deviation = compute_energy_moments(self, results);
    const char *symptom = energy_warning(self, results, pool);
    size_t widened_count = 0;
    for (size_t j = 0; j < count; j++) {
        const bool is_widened = symptom || runs_disagree_on_term(results, j);
        self->errors[j] =
            fmax(self->noise[j], is_widened ? scatter_over_all_runs(results, j).largest_deviation : 0);
        widened_count += is_widened;
    }
    if (!symptom && !widened_count)
        return true;
    self->energy_error = scatter_over_all_runs(results, count + COLUMN_ENERGY).largest_deviation;
    self->variance_error = fmax(self->variance_error, variance_deviation);
    symptom = symptom
                  ? pool_format(pool, "%s. All errors are widened to cover every run", symptom)
                  : pool_format(
                        pool,
                        "its runs disagree on %zu of %zu terms, since some spins turn too seldom, as in an "
                        "ordered phase or a glass. The errors of those terms are widened to cover every run",
                        widened_count, count);
    TRY(pool_check(pool, error));
    self->warning =
        pool_format(pool,
                    "the Monte Carlo has not mixed: %s. Raise --samples from %zu. If the runs stay apart, "
                    "they cannot tell which state is the stable one at this temperature",
                    symptom, results->sweeps * RUNS);
    return pool_check(pool, error);
}
