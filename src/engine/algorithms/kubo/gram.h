/* The contribution of one trace vector r (trace_vectors.h) to the Gram matrix <w_i|w_j>, which estimates the
 * Hessian (kubo.h). With v = exp(K / 2) r, the vector w_j is F_j v with each matrix element <b|F_j|a> between
 * eigenstates of K multiplied by the filter, the function phi(a - b) of filter.h. The identity is added as
 * the last operator F_j, so that the means can be subtracted afterwards.
 *
 * Long vectors w_j are stored as sketches: shorter random projections with nearly the same inner products. */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_GRAM_H
#define QIS_ENGINE_ALGORITHMS_KUBO_GRAM_H

#include "engine/algorithms/kubo/trace_vectors.h"
#include "engine/algorithms/thermal/thermal_sums.h"

typedef struct {
    size_t operator_count; /* the operators F_j, not counting the identity */
    const double *factors; /* factors[j] F_j has a norm of at most 1 */
    size_t sample_count;   /* the most trace vectors in each sector */
    uint64_t seed;
} KuboJob;

/* The number of groups into which the random vectors are divided for the jackknife. */
size_t gram_group_count(const KuboJob *job);

/* The length of the sketch of a vector w_j that has `rows` rows. It equals `rows` for a short vector. */
double gram_sketch_length(const KuboJob *job, double rows);

/* The most trace vectors that may form the orthonormal basis over which the trace is taken exactly, if each
 * has `rows` rows. At least one random vector is left for each jackknife group. */
double gram_most_exact_vectors(const KuboJob *job, double rows);

typedef struct {
    const KuboJob *job;
    Sector *sector;
    TraceVectors vectors;
    size_t degree, sketch_length; /* the degree of the filter's series; the floats of one sketch */
    /* filter[m * (degree + 1) + n] is the coefficient of T_m(a) T_n(b) in phi. `thermal` is v, normalised.
     * `chunk` is scratch space for some rows of the sources or sketches, as doubles. */
    double *filter, *thermal, *chunk;
    /* Source n, for n <= degree, begins at sources[n * rows]. It first holds T_n(x) v, with x = K scaled to
     * [-1, 1], and then s_n = sum over m of filter[n][m] T_m(x) v. So w_j = sum over n of T_n(x) F_j s_n. */
    float *sources;
    void *panels[2]; /* for Clenshaw's recurrence, on several w_j side by side */
    float *sketches; /* the sketch of each w_j, one after another with a gap between */
} Gram;

/* Allocates the arrays and finds the trace vectors for the selected sector. Call sector_prepare_steps first.
 * The job and the sector must last as long as the pool. */
bool gram_open(Gram *self, const KuboJob *job, Sector *sector, Pool *pool, Error *error);

/* Adds the contribution of trace vector number `sample`. sums->hessian holds one Gram matrix for the vectors
 * of the exact basis, and then one for each jackknife group. sums->moments[SQUARED_ERROR] gathers the
 * relative variance that sketching gives to an inner product, weighted like the partition function. */
void gram_add(Gram *self, size_t sample, ThermalSums *sums);

#endif
