/* Newton's step towards given moments, with the covariance of the samples that a tempering has kept. */
#ifndef QIS_ENGINE_MONTECARLO_MATCHING_H
#define QIS_ENGINE_MONTECARLO_MATCHING_H

#include "engine/engine.h"
#include "engine/montecarlo/tempering.h"

/* Both are collective. The step is for the couplings, and lowers ln Z + couplings . targets and the prior. */
bool matching_step(const Engine *engine, const Tempering *tempering, const double *couplings, double *step,
                   Error *error);

/* The covariance of the problem's terms, count x count. It is followed by their covariance with the held-out
 * terms, count x observed. */
bool matching_covariance(const Engine *engine, const Tempering *tempering, double *covariance, Error *error);

#endif
