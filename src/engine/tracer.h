/* The engines for Pauli terms share all but one step: tracing words against exp K. */
#ifndef QIS_ENGINE_TRACER_H
#define QIS_ENGINE_TRACER_H

#include "engine/plan.h"
#include "engine/sparse/kernel.h"
#include "engine/tally.h"

/* Beyond this a series would need a degree of millions. */
#define LARGEST_SERIES_NORM 1e10

typedef struct {
    const Comm *comm;
    const Grid *grid;
    const Plan *plan;
    const Kernel *kernel;
    const Monitor *monitor;
    const Algebra *algebra;
    const double *weights; /* of the active words; that of the identity is 0 */
    size_t word_count;     /* how many to measure */
    Request request;
    bool distrusts_lanczos;
    const Expansion *sampled; /* typicality keeps these operators' sums for each sample */
    uint64_t seed;
} Trace;

/* Collective. Adds this rank's part to the tally. */
typedef bool Tracer(const Trace *trace, Tally *tally, Error *error);

Tracer trace_dense, trace_walsh, trace_chebyshev, trace_typicality;

static inline size_t trace_sectors(const Trace *trace)
{
    return (size_t)1 << trace->plan->sector_bits;
}

/* Collective. Calls `work` on this rank's share of the units, and the monitor about once a second. */
typedef bool UnitWork(void *context, size_t unit, Error *error);
bool trace_units(const Trace *trace, size_t units, UnitWork *work, void *context, Error *error);

#endif
