/* Explains a poor fit of curves: where the model misses the data, and what usually causes that pattern. */
#ifndef QIS_TASKS_FIT_MISFIT_CAUSES_H
#define QIS_TASKS_FIT_MISFIT_CAUSES_H

#include "tasks/fit/residuals.h"

/* `misfit` is the root mean square weighted residual, and `error_scale` the factor by which the error bars
 * were widened. `trend_p_value` is that of trend.h. */
bool misfit_causes_warn(const Residuals *residuals, double misfit, double trend_p_value, double error_scale,
                        Notes *warnings, Error *error);

#endif
