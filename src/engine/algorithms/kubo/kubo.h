/* The Hessian of ln tr exp K, with K = lambda . F - beta prior, from a few random vectors r and without
 * eigenvectors. With v = exp(K / 2) r and the function phi of filter.h, the vector
 *   w_j = sum over the eigenstates a, b of |b> phi(a - b) <b|F_j|a> <a|v>
 * takes one Chebyshev recurrence, and the mean of <w_i|w_j> over random r is the Kubo-Mori product of F_i and
 * F_j. The estimate is a Gram matrix, so its statistical error along any direction of lambda is proportional
 * to the Hessian along that direction, however small that is. */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_KUBO_H
#define QIS_ENGINE_ALGORITHMS_KUBO_KUBO_H

#include "engine/algorithms/kubo/gram.h"
#include "engine/algorithms/thermal/trace.h"
#include "engine/engine.h"

/* What the cost of one sector depends on. Times are on the cost model's reference core (engine/plan.h). */
typedef struct {
    /* The sector's dimension; 2 if it is complex and otherwise 1; and half the width of K's spectrum */
    double order, parts, half_width;
    double lanes; /* the number of vectors that are processed side by side, as a panel */
    double step_seconds, apply_seconds; /* the times to apply K to a panel, and to one vector */
    double terms_seconds;               /* the time to apply every operator F_j to one vector */
} KuboSectorCosts;

/* The core-seconds, and the bytes of memory, that the Hessian takes in one sector. */
double kubo_work(const KuboJob *job, const KuboSectorCosts *costs);
double kubo_bytes(const KuboJob *job, const KuboSectorCosts *costs);

/* The job for a request with WANT_SAMPLED_HESSIAN. kubo_measure fills in its factors. */
KuboJob kubo_job(const Problem *problem, AveragesRequest request, uint64_t seed);

/* The job whose memory a plan should allow for. Its sample_count is 0 if the run will need no Hessian from
 * random vectors. */
KuboJob kubo_usual_job(const Demand *demand, const Plan *plan);

/* Collective. Estimates the Hessian, and sets it as averages->curvature on rank 0, with its jackknife
 * deviations. Leaves the averages as they are if rounding has spoilt the sums. The ranks must not share the
 * rows of the sector's vectors. */
bool kubo_measure(const Trace *trace, Sector *sector, KuboJob job, Averages *averages, Error *error);

#endif
