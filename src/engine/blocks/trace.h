/* The engines for spins of any size, and for total Sz and permutations, share all but one step: tracing the
 * operators against exp K. */
#ifndef QIS_ENGINE_BLOCKS_TRACE_H
#define QIS_ENGINE_BLOCKS_TRACE_H

#include "engine/sectors/crew.h"
#include "engine/sectors/store.h"
#include "engine/spins/thermal_sums.h"

typedef struct {
    const Comm *comm;
    const SparseLoops *loops;
    const Monitor *monitor;
    const Magnet *magnet;
    BlockStore *store;
    const double *weights; /* of the active operators */
    size_t count;          /* of the operators to measure */
    Request request;

    Crew *crew; /* for diagonalising */

    /* For a series */
    const Plan *plan;
    size_t samples; /* 0 for every basis vector */
    uint64_t seed;
    const WordTerms *sampled; /* or NULL: these operators' sums are kept for each sample */
    bool distrusts_lanczos;
} BlockTrace;

/* Each is collective, and adds this rank's part to the sums. Where those have room for a Hessian, it is of
 * the terms. */
typedef bool BlockTracer(const BlockTrace *trace, ThermalSums *sums, Error *error);

BlockTracer blocks_diagonalise;

/* For a diagonal K. */
BlockTracer blocks_sum_states;

/* In place of a Hessian it gives two matrices: the G of model/averages.h without the means, and one that
 * makes C when its transpose is added. */
BlockTracer blocks_propagate;

#endif
