/* One thermal trace: the sums tr(O_o exp K) for the basic operators O_o of engine/sector/sector.h, where
 * K = -beta H. A Trace says which sums are wanted, a TraceMethod computes them, and trace_share_units shares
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
    const Monitor *monitor; /* is told the progress, and may interrupt the trace */
    const Kernel *kernel;   /* the SIMD inner loops */
    uint64_t seed;          /* for the random vectors */
    AveragesRequest request;
    void *system; /* the engine's own form of the problem: a PauliSystem or a BlockSystem */

    /* The exponent K */
    const double *weights;  /* weights[o] is the coefficient of O_o in K; weights[0], of the identity, is 0 */
    double identity_weight; /* the coefficient of the identity in K, which the sums leave out */
    /* about the sum of |coefficient| over the products of spin operators in K; it measures the width of K's
     * spectrum, and so the length of a Chebyshev series */
    double norm;
    /* ln of the number of states of the sites that the sectors leave out because no term acts on them; it is
     * added to ln Z and to the entropy */
    double idle_entropy;

    /* What is measured */
    size_t measured_count;           /* the O_o with o < measured_count are measured */
    const OperatorExpansions *terms; /* the terms F_j, as sums of the O_o */
    /* `observed` has the operators that are predicted but not fitted. `absolutes` has |F_j| = sqrt(F_j^2),
     * from which the averages of each term's positive and negative part follow. Both are written as sums of
     * the O_o, and are NULL if not wanted. */
    const OperatorExpansions *observed, *absolutes;
    /* The operators that are also summed separately for each random vector, so that their averages get
     * standard errors. Points to `observed` if that is set, and else to `terms`. NULL if the trace is exact,
     * or if no standard errors are needed. */
    const OperatorExpansions *sampled;
    /* the products of terms whose averages approximate the Hessian; or NULL */
    const Correlators *correlators;
    size_t hessian_size; /* the number of doubles in ThermalSums.hessian; 0 for none */
    /* the Hessian is estimated from at most this many eigenvectors of each sector; 0 means that all are used.
     * Only the engines for Pauli words set it. */
    double hessian_states;
    /* whether ThermalSums.hessian is summed with O_(1 + j), which is F_j without its multiple of the
     * identity, in place of F_j */
    bool hessian_omits_constants;

    /* How the trace is taken */
    const Plan *plan;
    bool uses_rigorous_bounds; /* a series uses rigorous bounds on K's spectrum, not Lanczos estimates */
    /* A shortcut for K = 0, where all states are equally likely. If this is positive, it is the number of
     * states, which is tr exp K, and no trace is computed. Otherwise it is 0. */
    double uniform_states;

    /* Where the results go */
    ThermalSums *sums;
    Pool *pool; /* holds the sums and the averages, which last until the next evaluation */
} Trace;

/* A way to take the trace. */
typedef struct TraceMethod {
    const struct SpinRepresentation *representation; /* Pauli words or blocks of total Sz; see driver.h */
    Plan (*plan)(const void *system); /* estimates the time and memory, and lays out the work */
    /* Collective. Adds this rank's part to the sums. */
    bool (*add_sums)(const Trace *trace, Error *error);
    bool is_series; /* whether it uses a Chebyshev series, whose error must be checked afterwards */
    const struct TraceMethod *fallback; /* the method to use if the series is too inaccurate; may be NULL */
} TraceMethod;

/* Does unit number `unit` of the work that trace_share_units divides, such as one sector or a batch of
 * vectors. */
typedef bool UnitWork(void *context, size_t unit, Error *error);

/* Collective. Divides the units of work 0 .. units - 1, of equal cost, into a consecutive range for each
 * rank, and calls `work` on each of this rank's. The monitor may interrupt about once a second. */
bool trace_share_units(const Trace *trace, size_t units, UnitWork *work, void *context, Error *error);

#endif
