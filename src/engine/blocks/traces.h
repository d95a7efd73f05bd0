/* The three ways to take a thermal trace in the blocks of total Sz and of permutations, and the state that
 * they share. Each is a TraceMethod's add_sums: it is collective, and adds this rank's part to the sums. */
#ifndef QIS_ENGINE_BLOCKS_TRACES_H
#define QIS_ENGINE_BLOCKS_TRACES_H

#include "engine/algorithms/thermal/trace.h"
#include "engine/schedule/rank_groups.h"
#include "engine/sector/block_sector.h"

typedef struct {
    Magnet magnet;
    BlockStore store;
    Demand demand; /* the inputs of the cost estimates; each evaluation sets its number of random vectors in
                      .samples */
    Plan dense;    /* the plan for diagonalising */
    RankGroups groups; /* which ranks diagonalise which block */
    double *weights;   /* weights[o] is the coefficient of the magnet's operator o in K = -beta H */
} BlockSystem;

static inline bool blocks_open_sector(const Trace *trace, size_t measured_count, Sector *sector, Error *error)
{
    return block_sector_open(sector, &((BlockSystem *)trace->system)->store, trace->kernel->sparse,
                             trace->weights, measured_count, error);
}

bool blocks_trace_by_diagonalising(const Trace *trace, Error *error);

/* Sums over the product states of Sz. K must be diagonal in those states. */
bool blocks_trace_classically(const Trace *trace, Error *error);

/* Takes the trace by Chebyshev series. If ThermalSums.hessian is not NULL, it gets two matrices, one after
 * the other: the sums for <{F_i, F_j}> / 2, and those for a matrix M such that M + M^T is the double
 * commutator <[[K, F_i], F_j]>. */
bool blocks_trace_by_series(const Trace *trace, Error *error);

#endif
