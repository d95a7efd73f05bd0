/* The Hessian of ln tr exp K, with K = lambda . F - beta prior, from a few random vectors r and without
 * eigenvectors. With v = exp(K / 2) r and the filter phi(2 y) = sqrt(tanh(y) / y) of filter.h, the vector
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
    /* `order` is the sector's dimension. `parts` is 2 if the sector is complex, and 1 if it is real.
     * `half_width` is half the width of K's spectrum. */
    double order, parts, half_width;
    double lanes; /* the number of vectors that are processed side by side, as a panel */
    double step_seconds, apply_seconds; /* the times to apply K to a panel, and to one vector */
    double terms_seconds;               /* the time to apply every operator F_j to one vector */
} KuboSectorCosts;

/* The core-seconds, and the bytes of memory, that the Hessian takes in one sector. */
double kubo_work(const KuboJob *job, const KuboSectorCosts *costs);
double kubo_bytes(const KuboJob *job, const KuboSectorCosts *costs);

/* Describes the Hessian that a request with WANT_SAMPLED_HESSIAN asks for. KuboJob.factors, which scale the
 * operators, are left for kubo_measure to set. */
KuboJob kubo_job(const Problem *problem, AveragesRequest request, uint64_t seed);

/* A typical job for the problem, so that a plan can allow for the memory that the error bars will need. Its
 * sample_count is 0 if the run will need no Hessian from random vectors. */
KuboJob kubo_usual_job(const Demand *demand, const Plan *plan);

/* Collective. Estimates the Hessian. On rank 0 it becomes averages->curvature, and averages->deviations gives
 * its statistical error by the jackknife. Leaves the averages as they are if rounding has spoilt the sums.
 * Each rank must hold whole vectors of the sector. */
bool kubo_measure(const Trace *trace, Sector *sector, KuboJob job, Averages *averages, Error *error);

#endif
