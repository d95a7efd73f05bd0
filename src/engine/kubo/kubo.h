/* The Hessian from a few vectors, with no eigenvectors. With v = exp(K / 2) r and the filter phi of filter.h,
 *   w_j = sum over levels a, b of |b> phi(a - b) <b|Fj|a> <a|v>
 * takes one Chebyshev recursion, and the mean of <wi|wj> over random r is the Kubo-Mori product of Fi and Fj.
 * That is a Gram matrix, so its error in each direction is relative to the curvature there, however small. */
#ifndef QIS_ENGINE_KUBO_KUBO_H
#define QIS_ENGINE_KUBO_KUBO_H

#include "engine/engine.h"
#include "engine/kubo/gram.h"

/* What the cost of a sector depends on. The seconds are the reference core's. */
typedef struct {
    double order, parts, half_width;
    double lanes;
    double step_seconds, apply_seconds; /* of K on a panel, and on one vector */
    double inject_seconds;              /* of all operators on one vector */
} KuboShape;

double kubo_work(const GramJob *job, const KuboShape *shape);
double kubo_bytes(const GramJob *job, const KuboShape *shape);

/* That of a request for WANT_SAMPLED_HESSIAN. Its factors are left to kubo_measure. */
GramJob kubo_job(const Problem *problem, Request request, uint64_t seed);

/* The one that a plan makes room for; it has no samples if there will be none. */
GramJob kubo_usual_job(const Demand *demand, const Plan *plan);

/* How an engine's sectors are had. */
typedef struct {
    size_t sectors;
    double work; /* core-seconds for them all */
    void *context;
    /* Fills in all but the number. The spectrum need only be certain; it is tightened afterwards. */
    bool (*enter)(void *context, KuboSector *sector, Pool *pool, Error *error);
    void (*prepare)(void *context, const KuboSector *sector); /* once the spectrum is final; may be NULL */
    void (*leave)(void *context, size_t sector);              /* may be NULL */
} KuboSource;

/* Collective. Gives rank 0's averages a curvature, from the pool; or leaves them if rounding has spoilt it.
 */
bool kubo_measure(const Engine *engine, GramJob job, const KuboSource *source, Pool *pool, Averages *averages,
                  Error *error);

#endif
