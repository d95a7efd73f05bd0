/* The engines for Pauli terms share all but one step: tracing words against exp K. */
#ifndef QIS_ENGINE_SPINS_TRACER_H
#define QIS_ENGINE_SPINS_TRACER_H

#include "engine/sparse/kernels/kernel.h"
#include "engine/spins/thermal_sums.h"
#include "engine/spins/workload.h"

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
    double hessian_states; /* of a sector, for a sampled Hessian; 0 for all */
    bool distrusts_lanczos;
    const WordTerms *sampled; /* typicality keeps these operators' sums for each sample */
    uint64_t seed;
} Trace;

typedef struct Tracer {
    Plan (*plan)(const Workload *workload);
    /* Collective. Adds this rank's part to the sums. */
    bool (*trace)(const Trace *trace, ThermalSums *sums, Error *error);
    bool is_series;                /* its error is known only afterwards, and may be too large */
    const struct Tracer *fallback; /* for that case; may be NULL */
} Tracer;

static inline size_t trace_sectors(const Trace *trace)
{
    return (size_t)1 << trace->plan->sector_bits;
}

/* Collective. Calls `work` on this rank's share of the units, and the monitor about once a second. */
typedef bool UnitWork(void *context, size_t unit, Error *error);
bool trace_units(const Trace *trace, size_t units, UnitWork *work, void *context, Error *error);

#endif
