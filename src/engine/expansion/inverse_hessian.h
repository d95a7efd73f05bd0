/* Estimates the Hessian of ln Z with respect to the fitted coefficients lambda, from the clusters that a
 * linked-cluster fit has solved. It is the inverse Hessian, d(lambda) / d(expectation values), that is
 * expanded. By inclusion-exclusion, that matrix is the sum over clusters R of c_R times the inverse of R's
 * own Hessian. The counting number is c_R = 1 - (sum of c over the clusters that strictly contain R). */
#ifndef QIS_ENGINE_EXPANSION_INVERSE_HESSIAN_H
#define QIS_ENGINE_EXPANSION_INVERSE_HESSIAN_H

#include "engine/expansion/series/series.h"

/* Collective. On rank 0, allocates the Hessian from `pool`, with a row and a column for each of the problem's
 * terms. It uses the clusters up to the largest size that takes at most `work` core-seconds. `hessian` gets
 * NULL if those clusters are too small, if the terms or clusters are too many, if a cluster's fit has set an
 * OUTCOME flag, or if a Hessian is not positive definite. */
bool hessian_from_clusters(const Series *series, double work, Pool *pool, double **hessian, Error *error);

#endif
