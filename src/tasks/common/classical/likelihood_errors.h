/* Error bars of couplings that were fitted by matching moments with Monte Carlo. The Hessian H is the
 * sampled covariance of the terms. The means of n shots have the covariance H / n, which gives the
 * couplings H^-1 / n; the sampler's noise is treated alike. A table's errors, with the covariance Sigma,
 * add H^-1 Sigma H^-1. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_LIKELIHOOD_ERRORS_H
#define QIS_TASKS_COMMON_CLASSICAL_LIKELIHOOD_ERRORS_H

#include "tasks/common/classical/state.h"

enum { MOST_SAMPLED_TERMS = 2500 };

/* Stores the error bars and the covariance, from a sampling that has H as its covariance. A term whose
 * coupling is NaN is left out, and gets zeros. */
bool likelihood_errors_store(const ClassicalFit *fit, const ClassicalResult *sampled, Error *error);

#endif
