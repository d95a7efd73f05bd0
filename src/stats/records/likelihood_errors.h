/* The covariance of couplings that match moments, from the sampled covariance of the terms. */
#ifndef QIS_STATS_RECORDS_LIKELIHOOD_ERRORS_H
#define QIS_STATS_RECORDS_LIKELIHOOD_ERRORS_H

#include "model/problem.h"

enum { MOST_SAMPLED_TERMS = 2500 };

/* All are for beta times the coefficients. Terms whose coupling is NaN get zeros. */
bool likelihood_errors_find(const Problem *problem, const double *couplings, const double *of_terms,
                            const double *noise, double *covariance, double *errors, Error *error);

#endif
