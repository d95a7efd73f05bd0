/* The Hessian of the potential, or the best estimate of it from what an engine has computed. Given the
 * terms' covariance G and double commutator C, that is the Falk-Bruch estimate of the Kubo-Mori
 * covariance. */
#ifndef QIS_METHOD_ACCELERATED_CURVATURE_H
#define QIS_METHOD_ACCELERATED_CURVATURE_H

#include "base/error.h"
#include "model/averages.h"

/* Fills a count x count matrix, for the operators Fj / scale_j. The averages must not have CURVATURE_NONE. */
bool curvature_estimate(const Averages *averages, const double *scale, size_t count, double *hessian,
                        Error *error);

#endif
