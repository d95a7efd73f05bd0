/* Moment matching (maximum likelihood) for classical spins. The Newton step of the couplings solves
 *     Cov(F) step = <F> - targets,
 * where the means and the covariance of the terms F come from parallel tempering. */
#ifndef QIS_ENGINE_MONTECARLO_MATCHING_H
#define QIS_ENGINE_MONTECARLO_MATCHING_H

#include "engine/engine.h"
#include "engine/montecarlo/tempering.h"

/* Collective. Computes a step of the couplings that lowers ln Z + couplings . targets, where the targets are
 * the measured means of the terms. If the couplings have a Gaussian prior (--ridge), its penalty is
 * included. */
bool matching_step(const Engine *engine, const Tempering *tempering, const double *couplings, double *step,
                   Error *error);

/* Collective. Computes the covariance matrix of the problem's fitted terms. After it in the array comes a
 * matrix with their covariance with the held-out terms (problem->observed), with a row for each fitted term.
 * The array must be zero on entry. */
bool matching_covariance(const Engine *engine, const Tempering *tempering, const double *couplings,
                         double *covariance, Error *error);

#endif
