/* Parallel tempering. There are RUNS independent runs, each with a chain at every temperature and with its
 * own random numbers. The scatter of their means gives errors that allow for any autocorrelation. Half of
 * the runs start from random spins and half from a low-energy state, so that hysteresis shows. The results
 * do not depend on the number of ranks. */
#ifndef QIS_ENGINE_MONTECARLO_TEMPERING_H
#define QIS_ENGINE_MONTECARLO_TEMPERING_H

#include "comm/comm.h"
#include "engine/montecarlo/chain.h"
#include "engine/montecarlo/run_averages.h"
#include "model/averages.h"

typedef struct {
    /* Set by the caller */
    Pool *pool; /* the memory for the results */
    const IsingModel *model;
    const TermList *terms;  /* the terms to measure */
    const Monitor *monitor; /* receives the progress, and says whether the run is interrupted */
    uint64_t seed;
    size_t sweeps;     /* the number of measured sweeps, in all runs together */
    size_t kept_words; /* each run keeps up to 64 times this many configurations */

    /* Set by tempering_run */
    size_t temperature_count;
    double *beta_fractions; /* each inverse temperature as a fraction of beta, descending from 1 */
    RunAverages averages;   /* the means of the terms and of the energy, with their errors */
    PackedShots kept[RUNS]; /* the configurations kept by each run; empty for the runs of other ranks */
} Tempering;

/* Collective. Makes all runs, which the ranks divide among them. Every rank gets self->averages. */
bool tempering_run(Tempering *self, const Comm *comm, Error *error);

/* Estimates the core-seconds per measured sweep, including its part of the burn-in, the sweep at a higher
 * temperature that goes with it, and the measurement of `terms`. */
double tempering_work(const Design *design, const TermList *terms);

#endif
