/* Averages over independent Monte Carlo runs, their errors, and the tests of whether the runs have mixed. */
#ifndef QIS_ENGINE_MONTECARLO_RUN_AVERAGES_H
#define QIS_ENGINE_MONTECARLO_RUN_AVERAGES_H

#include "model/problem.h"

enum { REPLICAS = 32 };

/* The odd runs start from a low-energy state, and the even ones from random spins. */
static inline bool run_starts_ordered(size_t run)
{
    return run % 2;
}

/* What each run gives after its means of the terms: the means of beta H and of its square, and half the rise
 * of beta H from the run's first half to its second. */
enum { OF_ENERGY, OF_SQUARE, OF_DRIFT, EXTRAS };

typedef struct {
    const TermList *terms;
    size_t sweeps; /* that each run has measured */
    double *means; /* REPLICAS x (terms + EXTRAS) */
    /* Of each product, the sweeps of a run in which it was -1, and the square of that, each summed over the
     * runs. These are whole numbers, so the order of the sum does not matter. */
    double *odd_sums, *odd_squares;
} RunResults;

/* `noise` is a standard error, from the scatter of the runs. An error is the same if the runs have mixed, and
 * else the largest distance of a run from the mean. */
typedef struct {
    double *values, *noise, *errors;
    double energy, energy_error, variance, variance_error; /* of beta H */
    const char *doubt; /* a warning that the runs have not mixed, or NULL */
} RunAverages;

bool run_averages_find(RunAverages *self, const RunResults *results, Pool *pool, Error *error);

#endif
