/* Error bars of couplings that were fitted by matching moments with Monte Carlo. The Hessian H is the
 * sampled covariance of the terms. The means of n shots have the covariance H / n, which gives the
 * couplings H^-1 / n; the sampler's noise is treated alike. A table's errors, with the covariance Sigma,
 * add H^-1 Sigma H^-1. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_LIKELIHOOD_ERRORS_H
#define QIS_TASKS_COMMON_CLASSICAL_LIKELIHOOD_ERRORS_H

#include "model/problem.h"

enum { MOST_SAMPLED_TERMS = 2500 };

/* `term_covariance` is H, and `noise` has the standard errors of the sampled means. The couplings, and the
 * resulting covariance and errors, are for beta times the coefficients. A term whose coupling is NaN is
 * left out, and gets zeros. */
bool likelihood_errors_find(const Problem *problem, const double *couplings, const double *term_covariance,
                            const double *noise, double *covariance, double *errors, Error *error);

#endif
