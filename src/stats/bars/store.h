/* The error bars of the coefficients and their covariance, as a run's record holds them. */
#ifndef QIS_STATS_BARS_STORE_H
#define QIS_STATS_BARS_STORE_H

#include "model/problem.h"

/* Pointers to the record's entries result/error and result/covariance: each coefficient's standard error, and
 * the covariance matrix of the coefficients. */
typedef struct {
    double *errors, *covariance;
} ErrorBars;

/* Adds zeroed arrays for `count` coefficients to the record, for the caller to fill. If `has_covariance` is
 * false, the returned `covariance` is NULL. Call record_check before using the arrays, since allocating them
 * may have failed. */
ErrorBars error_bars_put(Record *record, size_t count, bool has_covariance);

/* Removes the error bars, their covariance and their stated accuracy from the record. */
void error_bars_remove(Record *record);

/* Gives each coefficient with an infinite error bar an infinite variance, and covariances of NaN. Call it
 * after the predictions' errors have been computed, since those are computed from the finite covariance that
 * this overwrites. */
void uncertainty_mark_covariance(Record *record, size_t count);

/* Element (i, j) of Sigma, the covariance of the measured values. It is 0 for data without errors. */
static inline double data_covariance(const Problem *problem, size_t i, size_t j)
{
    return problem->covariance         ? problem->covariance[i * problem->count + j]
           : problem->errors && i == j ? problem->errors[j] * problem->errors[j]
                                       : 0;
}

#endif
