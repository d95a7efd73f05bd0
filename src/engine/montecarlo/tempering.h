/* Parallel tempering. Independent ladders of chains, each with its own random numbers, give the averages, and
 * their scatter gives errors that allow for any autocorrelation. Half of them start from random spins and
 * half from a low-energy state, so that hysteresis shows. No number depends on the ranks. */
#ifndef QIS_ENGINE_MONTECARLO_TEMPERING_H
#define QIS_ENGINE_MONTECARLO_TEMPERING_H

#include "comm/comm.h"
#include "engine/montecarlo/chain.h"
#include "engine/montecarlo/run_averages.h"
#include "model/averages.h"

typedef struct {
    /* Set by the caller */
    const Landscape *landscape;
    const TermList *terms; /* to be measured */
    const Monitor *monitor;
    uint64_t seed;
    size_t sweeps;     /* that are measured, in all replicas together */
    size_t kept_words; /* of samples, in each replica */

    Pool pool;
    size_t rungs;
    double *shares; /* of beta, from 1 down */
    RunAverages averages;
    Records kept[REPLICAS]; /* those of this rank; the others are empty */
} Tempering;

/* Collective, and all ranks get the results. Free the pool also if this fails. */
bool tempering_run(Tempering *self, const Comm *comm, Error *error);

/* Core-seconds of a measured sweep. */
double tempering_work(const Design *design, const TermList *terms);

#endif
