/* --validate for a fit of curves: compares a curve that was held out of the fit with the model's prediction.
 */
#ifndef QIS_TASKS_FIT_HELD_OUT_H
#define QIS_TASKS_FIT_HELD_OUT_H

#include "tasks/fit/residuals.h"

/* Stores the verdict of stats/validation.h, and each point's comparison under result/validation/. Does
 * nothing if no curve is held out. */
bool held_out_compare(const Residuals *residuals, const FitCovariance *covariance, double freedom,
                      Notes *warnings, Error *error);

#endif
