/* Averages over independent Monte Carlo runs, their errors, and the tests of whether the runs have mixed. */
#ifndef QIS_ENGINE_MONTECARLO_RUN_AVERAGES_H
#define QIS_ENGINE_MONTECARLO_RUN_AVERAGES_H

#include "model/problem.h"

/* The number of independent Monte Carlo runs. */
enum { RUNS = 32 };

/* The odd runs start from a low-energy state, and the even ones from random spins. */
static inline bool run_starts_ordered(size_t run)
{
    return run % 2;
}

/* A run's row of means has a column for each term, and then these extra columns. */
enum {
    COLUMN_ENERGY,         /* the mean of beta H, without its constant part */
    COLUMN_ENERGY_SQUARED, /* the mean of (beta H)^2 */
    COLUMN_DRIFT,          /* (mean of beta H in the run's second half - mean in its first half) / 2 */
    EXTRA_COLUMNS
};

/* The raw measurements of all runs, from which the averages and their errors are computed. */
typedef struct {
    const TermList *terms;
    size_t sweeps; /* the number of sweeps that each run has measured */
    double *means; /* a row for each run: the mean of each term, and then the extra columns */
    /* Let n be the number of a run's sweeps in which a product of spins was -1. For each product, these are
     * the sums over the runs of n and of n^2. They are whole numbers, so the order of the sum does not
     * matter. */
    double *negative_sums, *negative_squares;
} RunResults;

/* The averages over all runs. The runs have mixed if they agree as well as runs in equilibrium should. */
typedef struct {
    double *values; /* the mean of each term */
    double *noise;  /* each term's standard error, from the scatter of the runs */
    /* Each term's error bar. It equals `noise` if the runs have mixed, and otherwise at least the largest
     * distance of a run from the mean. */
    double *errors;
    double energy, energy_error, variance, variance_error; /* the mean and the variance of beta H */
    const char *warning; /* a warning that the runs have not mixed, or NULL */
} RunAverages;

bool run_averages_compute(RunAverages *self, const RunResults *results, Pool *pool, Error *error);

#endif
