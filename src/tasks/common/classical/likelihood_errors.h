/* Error bars of couplings that were fitted so that Monte Carlo means of the terms equal the data's. The
 * Hessian H of ln Z is the sampled covariance of the terms. Means of n shots have the covariance H / n, which
 * gives the couplings the covariance H^-1 / n; the noise of Monte Carlo adds a multiple of H^-1 too. If the
 * data are averages with the covariance Sigma, they add H^-1 Sigma H^-1. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_LIKELIHOOD_ERRORS_H
#define QIS_TASKS_COMMON_CLASSICAL_LIKELIHOOD_ERRORS_H

#include "tasks/common/classical/state.h"

/* The most terms for which Monte Carlo samples the whole matrix H, and so gives error bars. */
enum { MOST_SAMPLED_TERMS = 2500 };

/* Stores the error bars and the covariance of the couplings. `sampled->covariance` must hold H. A term whose
 * coupling is NaN is not in the model, and gets zeros. For each held-out term, `prediction_variances` gets
 * the variance that the couplings' errors cause in its predicted average. */
bool likelihood_errors_store(const ClassicalFit *fit, const ClassicalResult *sampled,
                             double *prediction_variances, Error *error);

#endif
