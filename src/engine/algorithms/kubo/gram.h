/* The contribution of one trace vector to the Gram matrix <w_i|w_j> of kubo.h. The identity is added as the
 * last operator, so that the means can be subtracted afterwards. */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_GRAM_H
#define QIS_ENGINE_ALGORITHMS_KUBO_GRAM_H

#include "engine/algorithms/kubo/trace_vectors.h"
#include "engine/algorithms/thermal/thermal_sums.h"

typedef struct {
    size_t operators;      /* without the identity */
    const double *factors; /* that scale each operator to a norm of at most 1 */
    size_t samples;        /* trace vectors in each sector */
    uint64_t seed;
} KuboJob;

/* The number of groups into which the random vectors are divided for the jackknife. ThermalSums.hessian has
 * one Gram matrix for the basis vectors of trace_vectors.h, and then one for each group. Its SQUARED_ERROR is
 * the relative variance that sketching gives to an inner product. */
size_t gram_groups(const KuboJob *job);

/* The length to which the vectors w_j are compressed by a random sketch, if they have so many rows. */
double gram_sketch_length(const KuboJob *job, double rows);

/* The most basis vectors that trace_vectors.h may take. */
double gram_most_exact(const KuboJob *job, double rows);

typedef struct {
    const KuboJob *job;
    Sector *sector;
    TraceVectors vectors;
    size_t degree, length;
    double *filter, *thermal, *chunk;
    float *sources; /* a vector for each degree of the filter's series */
    void *panels[2];
    float *sketches;
} Gram;

/* For the selected sector, whose steps are prepared. The job and the sector must last as long as the pool. */
bool gram_open(Gram *self, const KuboJob *job, Sector *sector, Pool *pool, Error *error);
void gram_add(Gram *self, size_t sample, ThermalSums *sums);

#endif
