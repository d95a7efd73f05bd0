/* The Hessian d<Fi> / d lambda_j of the terms' averages, or the best estimate of it from what an engine has
 * computed. For a thermal state the Hessian is the Kubo-Mori covariance of the terms. If the engine gives
 * their ordinary covariance G and double commutator C (model/averages.h), the Falk-Bruch estimate is used. */
#ifndef QIS_METHOD_ACCELERATED_CURVATURE_H
#define QIS_METHOD_ACCELERATED_CURVATURE_H

#include "base/error.h"
#include "model/averages.h"

/* Fills `hessian`, a count x count matrix, for the operators Fj / scale[j]. averages->curvature_kind must not
 * be CURVATURE_NONE. */
bool curvature_estimate(const Averages *averages, const double *scale, size_t count, double *hessian,
                        Error *error);

#endif
