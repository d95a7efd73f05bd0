/* The Hessian of ln tr exp K from a few random vectors, without eigenvectors. With v = exp(K / 2) r and the
 * function phi of filter.h, the vector
 *   w_j = sum over the eigenstates a, b of |b> phi(a - b) <b|F_j|a> <a|v>
 * takes one Chebyshev recurrence, and the mean of <w_i|w_j> over random r is the Kubo-Mori product of F_i and
 * F_j. The estimate is a Gram matrix, so its error in each direction is relative to the curvature there,
 * however small.
 */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_KUBO_H
#define QIS_ENGINE_ALGORITHMS_KUBO_KUBO_H

#include "engine/algorithms/kubo/gram.h"
#include "engine/algorithms/thermal/trace.h"
#include "engine/engine.h"

/* What the cost of one sector depends on. The seconds are those of the reference core. */
typedef struct {
    double order, parts, half_width;
    double lanes;
    double step_seconds, apply_seconds; /* for K on a panel, and on one vector */
    double terms_seconds;               /* for all operators on one vector */
} KuboSectorCosts;

/* Core-seconds and bytes for one sector. */
double kubo_work(const KuboJob *job, const KuboSectorCosts *costs);
double kubo_bytes(const KuboJob *job, const KuboSectorCosts *costs);

/* The job for a request with WANT_SAMPLED_HESSIAN. kubo_measure fills in its factors. */
KuboJob kubo_job(const Problem *problem, AveragesRequest request, uint64_t seed);

/* The job whose memory a plan should allow for. It has no samples if the run will sample no Hessian. */
KuboJob kubo_usual_job(const Demand *demand, const Plan *plan);

/* Collective. Gives the averages on rank 0 a curvature, or leaves them as they are if rounding
 * has spoilt the sums. Each rank must hold whole vectors of its sector. */
bool kubo_measure(const Trace *trace, Sector *sector, KuboJob job, Averages *averages, Error *error);

#endif
