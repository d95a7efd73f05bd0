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
    Demand demand;     /* its samples are those of the present evaluation */
    Plan dense;        /* for diagonalising */
    RankGroups groups; /* likewise */
    double *weights;   /* of the active operators in K */
} BlockSystem;

static inline bool blocks_open_sector(const Trace *trace, size_t measured_count, Sector *sector, Error *error)
{
    return block_sector_open(sector, &((BlockSystem *)trace->system)->store, trace->kernel->sparse,
                             trace->weights, measured_count, error);
}

bool blocks_trace_by_diagonalising(const Trace *trace, Error *error);

/* For a K that is diagonal in the product basis. */
bool blocks_trace_classically(const Trace *trace, Error *error);

/* In place of a Hessian this gives two matrices: the covariance G of model/averages.h before the means are
 * subtracted, and a matrix that gives the double commutator C when its transpose is added. */
bool blocks_trace_by_series(const Trace *trace, Error *error);

#endif
