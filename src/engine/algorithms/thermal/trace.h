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
    const double *weights;  /* weights[o] is the coefficient of O_o in K; weights[0], of the identity, is 0 */
    double identity_weight; /* the coefficient of the identity in K, which the sums leave out */
    double norm;            /* roughly the sum of |coefficient| over the products of spin operators in K */
    double idle_entropy;    /* ln of the number of states of the sites that the sectors leave out */

    /* What is measured */
    size_t measured_count;           /* the O_o with o < measured_count are measured */
    const OperatorExpansions *terms; /* the terms F_j, as sums of the O_o */
    /* Also as sums of the O_o, or NULL if not wanted: the operators that are predicted but not fitted, and
     * the absolute values |F_j| of the terms. */
    const OperatorExpansions *observed, *absolutes;
    /* `terms` or `observed`, to be summed for each random vector; or NULL */
    const OperatorExpansions *sampled;
    const Correlators *correlators; /* products of terms for an approximate Hessian; or NULL */
    size_t hessian_size;            /* the number of doubles in ThermalSums.hessian; 0 for none */
    double hessian_states;        /* how many eigenvectors of a sector the Hessian is taken from; 0 for all */
    bool hessian_omits_constants; /* the Hessian's sums use O_(1 + j), which is F_j less its constant */

    /* How the trace is taken */
    const Plan *plan;
    bool uses_rigorous_bounds; /* a series uses rigorous bounds on K's spectrum, not Lanczos estimates */
    /* 0 to take the trace. If K = 0 it may be the number of states instead, which then serves as tr exp K,
     * and nothing is traced. */
    double uniform_states;

    /* Where the results go */
    ThermalSums *sums;
    Pool *pool; /* holds the sums and the averages, which last until the next evaluation */
} Trace;

/* A way to take the trace. */
typedef struct TraceMethod {
    const struct SpinRepresentation *representation; /* see driver.h */
    Plan (*plan)(const void *system); /* estimates the time and memory, and lays out the work */
    /* Collective. Adds this rank's part to the sums. */
    bool (*add_sums)(const Trace *trace, Error *error);
    bool is_series;                     /* a Chebyshev series, whose error may afterwards prove too large */
    const struct TraceMethod *fallback; /* the method to use if the series is too inaccurate; may be NULL */
} TraceMethod;

/* Does the unit of work with this number. */
typedef bool UnitWork(void *context, size_t unit, Error *error);

/* Collective. Divides the units of work 0 .. units - 1, of equal cost, into a consecutive range for each
 * rank, and calls `work` on each of this rank's. The monitor may interrupt about once a second. */
bool trace_share_units(const Trace *trace, size_t units, UnitWork *work, void *context, Error *error);

#endif
