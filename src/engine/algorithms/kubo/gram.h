/* Builds the Gram matrix <w_i|w_j> that estimates the Hessian (kubo.h). It is a sum over the trace vectors r,
 * the random or basis vectors over which a sector's trace is taken (trace_vectors.h). With v = exp(K / 2) r,
 * the vector w_j is F_j v with each matrix element <b|F_j|a> between eigenstates of K multiplied by the
 * filter, the function phi(a - b) of filter.h. The identity is added as the last operator F_j, so that the
 * means can be subtracted afterwards.
 *
 * Long vectors w_j are stored as sketches: shorter random projections with nearly the same inner products. */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_GRAM_H
#define QIS_ENGINE_ALGORITHMS_KUBO_GRAM_H

#include "engine/algorithms/kubo/trace_vectors.h"
#include "engine/algorithms/thermal/thermal_sums.h"

/* Says for which operators the Hessian is estimated, and from how many vectors. */
typedef struct {
    size_t operator_count; /* the number of operators F_j, not counting the identity */
    const double *factors; /* factors[j] scales F_j so that its traceless part has a norm of at most 1 */
    size_t sample_count;   /* each sector is traced with at most this many vectors */
    uint64_t seed;         /* for the random vectors and the sketches */
} KuboJob;

/* The number of groups into which the random vectors are divided for the jackknife. */
size_t gram_group_count(const KuboJob *job);

/* The number of entries to which a vector w_j with `rows` rows is compressed. A short vector keeps all its
 * rows. */
double gram_sketch_length(const KuboJob *job, double rows);

/* In a cold sector, part of the trace is taken exactly over some orthonormal vectors, the exact basis. This
 * returns how many such vectors of `rows` rows are allowed. They must fit into a memory limit, and leave at
 * least one random vector for each jackknife group. */
double gram_most_exact_vectors(const KuboJob *job, double rows);

/* The work arrays for one sector. The Gram matrices themselves are in ThermalSums.hessian. */
typedef struct {
    const KuboJob *job;
    Sector *sector;
    TraceVectors vectors;
    /* the degree of the filter's series, and the number of floats in a sketch */
    size_t degree, sketch_length;
    /* filter[m * (degree + 1) + n] is the coefficient of T_m(a) T_n(b) in phi. `thermal` is v, normalised.
     * `chunk` is scratch space for some rows of the sources or sketches, as doubles. */
    double *filter, *thermal, *chunk;
    /* The sources s_n, for n <= degree, are the vectors with w_j = sum over n of T_n(x) F_j s_n, where x is K
     * scaled to [-1, 1]. Source n begins at sources[n * rows]. It first holds T_n(x) v, and is then replaced
     * with s_n = sum over m of filter[n][m] T_m(x) v. */
    float *sources;
    void *panels[2]; /* scratch space for Clenshaw's recurrence, which sums several w_j side by side */
    float *sketches; /* the sketch of each w_j, one after another with a gap between */
} Gram;

/* Allocates the arrays and finds the trace vectors for the selected sector. Call sector_prepare_steps first.
 * The job and the sector must last as long as the pool. */
bool gram_open(Gram *self, const KuboJob *job, Sector *sector, Pool *pool, Error *error);

/* Adds the contribution of trace vector number `sample`. sums->hessian holds one Gram matrix for the vectors
 * of the exact basis, and then one for each jackknife group. sums->moments[SQUARED_ERROR] /
 * sums->operators[0] becomes the relative variance that sketching adds to an inner product, from which the
 * bias is estimated. */
void gram_add(Gram *self, size_t sample, ThermalSums *sums);

#endif
