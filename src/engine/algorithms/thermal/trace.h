/* One thermal trace: the sums tr(O_o exp K) for the basic operators O_o of engine/sector/sector.h, where
 * K = -beta H. This file has what describes the trace to the code that computes it, and the loop that shares
 * the work among the ranks. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_TRACE_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_TRACE_H

#include "engine/algorithms/thermal/thermal_sums.h"
#include "engine/plan.h"
#include "engine/sparse/kernels/kernel.h"
#include "model/symmetry/correlators.h"

typedef struct {
    const Problem *problem;
    const Comm *comm;
    const Monitor *monitor;
    const Kernel *kernel;
    uint64_t seed;
    AveragesRequest request;
    void *system; /* the engine's own form of the problem: a PauliSystem or a BlockSystem */

    /* The exponent K */
    const double *weights;  /* of the active basic operators, with 0 for the identity */
    double identity_weight; /* the constant of K, which the sums leave out */
    double norm;            /* roughly the sum of the absolute weights of K's products */
    double idle_entropy;    /* ln of the number of states of the sites that the sectors leave out */

    /* What is measured */
    size_t measured_count;                          /* of the basic operators, from the first */
    const OperatorExpansions *terms;                /* the F_j, as sums of those */
    const OperatorExpansions *observed, *absolutes; /* likewise further operators, and the |F_j|; or NULL */
    const OperatorExpansions *sampled;              /* or NULL: those whose sums are kept for each vector */
    const Correlators *correlators; /* or NULL: the products that give an approximate Hessian */
    size_t hessian_size;            /* of ThermalSums.hessian; 0 for none */
    double hessian_states;          /* eigenvectors of a sector for a sampled Hessian; 0 for all */
    bool hessian_omits_constants;   /* it is of the basic operators 1 + j, which are the F_j less constants */

    /* How */
    const Plan *plan;
    bool uses_rigorous_bounds; /* on the spectrum, for a series, rather than those of the Lanczos method */
    double uniform_states;     /* if not 0, K = 0 and nothing is traced: the identity's sum is this number */

    /* Where the results go */
    ThermalSums *sums;
    Pool *pool; /* of the sums and the averages, which last until the next evaluation */
} Trace;

/* A way to take the trace. */
typedef struct TraceMethod {
    const struct SpinRepresentation *representation; /* see driver.h */
    Plan (*plan)(const void *system);
    /* Collective. Adds this rank's part to the sums. */
    bool (*add_sums)(const Trace *trace, Error *error);
    bool is_series;                     /* its error is known only afterwards, and may prove too large */
    const struct TraceMethod *fallback; /* the method for that case; may be NULL */
} TraceMethod;

/* Collective. Calls `work` on this rank's share of some equal units of work, which are consecutive, and lets
 * the monitor interrupt about once a second. */
typedef bool UnitWork(void *context, size_t unit, Error *error);
bool trace_share_units(const Trace *trace, size_t units, UnitWork *work, void *context, Error *error);

#endif
