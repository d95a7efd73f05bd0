/* The Hessian, or the best estimate of it, from what an engine has measured. */
#ifndef QIS_METHOD_ACCELERATED_CURVATURE_H
#define QIS_METHOD_ACCELERATED_CURVATURE_H

#include "base/error.h"
#include "model/averages.h"

/* Fills a count x count matrix for the operators Fj / scale_j. Needs curvature of some kind. */
bool curvature_estimate(const Averages *averages, const double *scale, size_t count, double *hessian,
                        Error *error);

#endif
