/* The inverse Hessian of ln Z from the linked-cluster expansion of a fit. It is d(lambda) / d(expectation
 * values), for the fitted coefficients lambda. By inclusion-exclusion it is the sum over clusters R of c_R
 * times the inverse of R's own Hessian, with the counting numbers c_R = 1 - (sum of c over the clusters that
 * strictly contain R). */
#ifndef QIS_ENGINE_EXPANSION_INVERSE_HESSIAN_H
#define QIS_ENGINE_EXPANSION_INVERSE_HESSIAN_H

#include "engine/expansion/series/series.h"

/* Collective. On rank 0, allocates the Hessian from `pool`, with a row and a column for each of the problem's
 * terms. It uses the clusters up to the largest size that `work` core-seconds pay for. `hessian` gets NULL if
 * a Hessian is not positive definite, or if the work pays for too few clusters. */
bool hessian_from_clusters(const Series *series, double work, Pool *pool, double **hessian, Error *error);

#endif
