/* The covariance of the free parameters of a fit to curves, variance * (J^T J)^-1, where J is the Jacobian of
 * the weighted residuals (model - data) / sigma. It gives the error bars, the correlations, and the "flat
 * directions": combinations of parameters that change no curve. */
#ifndef QIS_TASKS_FIT_FIT_COVARIANCE_H
#define QIS_TASKS_FIT_FIT_COVARIANCE_H

#include "base/text.h"
#include "linalg/covariance.h"
#include "model/problem.h"
#include "tasks/fit/whitening.h"

typedef struct {
    /* Set by the caller */
    const Problem *problem;
    const double *rows;    /* the value of each row of the model table, fixed or free */
    const double *units;   /* for each free parameter, a change large enough to show in the curves */
    const double *columns; /* J, with a column for each free parameter, followed by the weighted residuals */
    double points;         /* the number of data points, each counted with its weight in chi^2 */

    /* Set by fit_covariance_find */
    Pool pool;
    double cost;           /* chi^2, the sum of the squared weighted residuals */
    double variance;       /* the variance of one weighted residual; 1 if the curves have errors */
    double *inverse;       /* (J^T J)^-1, inverted only outside the flat directions */
    double *errors;        /* each free parameter's error bar; infinite if it is part of a flat direction */
    Eigenbasis eigenbasis; /* the eigenvectors of J^T J, after that is normalised to a diagonal of ones */
    size_t flat_count;     /* the number of flat directions */
    /* [k * free_count + j]: component j of flat direction k, in units of fit_parameter_size(j) */
    double *flat_directions;

    /* The covariance that the user gets, and the factor by which a poor fit has widened its error bars. They
     * begin as variance * inverse and 1, and fit_verdict.h changes them to what the residuals call for. */
    double *reported, error_scale;
} FitCovariance;

/* Computes the members that the caller has not set. Free the pool even if this fails. */
bool fit_covariance_find(FitCovariance *fit, Error *error);

/* Sets `variance`, and the members that follow from it. */
void fit_covariance_set_variance(FitCovariance *fit, double variance);

/* The rise of chi^2 that one error bar stands for. */
static inline double fit_covariance_chi2_unit(const FitCovariance *fit)
{
    return fit->variance * fit->error_scale * fit->error_scale;
}

/* Whether a free parameter takes part in a direction that changes no curve. */
static inline bool fit_covariance_is_flat(const FitCovariance *fit, size_t j)
{
    return eigenbasis_leaves_undetermined(&fit->eigenbasis, j, 0);
}

/* The error bar of a function of the free parameters with this gradient. It is infinite if the function
 * changes along a flat direction. */
double fit_covariance_error_of(const FitCovariance *fit, const double *gradient);

/* Fills `shifts` with the most that each parameter can move if weighted residual i errs by up to sizes[i],
 * before it is whitened. */
bool fit_covariance_shifts(const FitCovariance *fit, const Whitening *whitening, const double *sizes,
                           double *shifts, Error *error);

/* Stores result/error, result/covariance and result/correlation for all rows of the model. Fixed rows get
 * zeros. */
bool fit_covariance_store(const FitCovariance *fit, Record *record, Error *error);

/* Warns of parameters on their bounds, and of undetermined ones. */
bool fit_covariance_explain(const FitCovariance *fit, Notes *warnings, Error *error);

/* The typical size of free parameter j, max(|value|, units[j]), against which its error bar is judged. */
static inline double fit_parameter_size(const FitCovariance *fit, size_t j)
{
    return fmax(fabs(fit->rows[fit->problem->curves.free[j]]), fit->units[j]);
}

#endif
