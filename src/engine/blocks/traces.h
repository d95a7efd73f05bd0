/* The three ways to take a thermal trace in the blocks of total Sz and of permutations, and the state that
 * they share. Each is a TraceMethod's add_sums: it is collective, and adds this rank's part to the sums. */
#ifndef QIS_ENGINE_BLOCKS_TRACES_H
#define QIS_ENGINE_BLOCKS_TRACES_H

#include "engine/algorithms/thermal/trace.h"
#include "engine/schedule/rank_groups.h"
#include "engine/sector/block_sector.h"

typedef struct {
    Magnet magnet;     /* the problem's symmetry blocks and operators */
    BlockStore store;  /* the cache of each block's basis and sparse matrices */
    Demand demand;     /* the inputs of the cost estimates; each evaluation updates demand.samples */
    Plan dense;        /* the plan for diagonalising */
    RankGroups groups; /* which ranks diagonalise which block */
    double *weights;   /* weights[o] is the coefficient of the magnet's operator o in K = -beta H */
} BlockSystem;

/* Opens a Sector on the trace's blocks, in which the magnet's first `measured_count` operators are
 * measured. */
static inline bool blocks_open_sector(const Trace *trace, size_t measured_count, Sector *sector, Error *error)
{
    return block_sector_open(sector, &((BlockSystem *)trace->system)->store, trace->kernel->sparse,
                             trace->weights, measured_count, error);
}

/* Diagonalises each block, on the ranks that BlockSystem.groups assigns to it. */
bool blocks_trace_by_diagonalising(const Trace *trace, Error *error);

/* Sums over the product states of Sz. K must be diagonal in those states. */
bool blocks_trace_classically(const Trace *trace, Error *error);

/* Takes the trace by Chebyshev series. If ThermalSums.hessian is not NULL, it receives two matrices that
 * approximate the Hessian, one after the other and not yet divided by Z. The first is <{F_i, F_j}> / 2 for
 * the terms F_j. The second is a matrix M such that M + M^T is the double commutator <[[K, F_i], F_j]>. */
bool blocks_trace_by_series(const Trace *trace, Error *error);

#endif
