/* Averages over independent Monte Carlo runs, their errors, and the tests of whether the runs have mixed. */
#ifndef QIS_ENGINE_MONTECARLO_RUN_AVERAGES_H
#define QIS_ENGINE_MONTECARLO_RUN_AVERAGES_H

#include "model/problem.h"

enum { RUNS = 32 };

/* The odd runs start from a low-energy state, and the even ones from random spins. */
static inline bool run_starts_ordered(size_t run)
{
    return run % 2;
}

/* The columns that follow the terms in a run's row of means: the mean of beta H, the mean of its square,
 * and half the rise of beta H from the run's first half to its second. */
enum { COLUMN_ENERGY, COLUMN_SQUARE, COLUMN_DRIFT, EXTRA_COLUMNS };

typedef struct {
    const TermList *terms;
    size_t sweeps; /* the number of sweeps that each run has measured */
    double *means; /* RUNS x (terms + EXTRA_COLUMNS) */
    /* For each product of spins, the number of a run's sweeps in which it was -1, and the square of that
     * number, each summed over the runs. These are whole numbers, so the order of the sum does not matter. */
    double *odd_sums, *odd_squares;
} RunResults;

/* The averages over all runs. `noise` is each term's standard error, from the scatter of the runs.
 * `errors` equals it if the runs have mixed, and is otherwise the largest distance of a run from the mean. */
typedef struct {
    double *values, *noise, *errors;
    double energy, energy_error, variance, variance_error; /* the mean and the variance of beta H */
    const char *warning; /* a warning that the runs have not mixed, or NULL */
} RunAverages;

bool run_averages_compute(RunAverages *self, const RunResults *results, Pool *pool, Error *error);

#endif
