/* Estimates the noise of curves that have no errors, from the scatter of their residuals.
 *
 * An instrument's noise may be constant, proportional to the value, or something in between, and the error
 * bars differ greatly between those cases. So each curve gets a list of possible "shapes" of its variance.
 * Each shape is scaled to the residuals, and weighed by its restricted likelihood (REML), in which the fitted
 * parameters are integrated out. A point's noise is the weighted geometric mean over the shapes. */
#ifndef QIS_TASKS_FIT_SCATTER_H
#define QIS_TASKS_FIT_SCATTER_H

#include "tasks/fit/residuals.h"

/* Sets the noise of each point. `variance` is the mean variance of all weighted residuals, which must be
 * positive and finite. freedoms[c] gets the degrees of freedom from which the noise of curve c is known. */
bool scatter_estimate(Residuals *residuals, double variance, double *freedoms, Error *error);

#endif
