/* Judges a fit of curves at its minimum: whether the model describes the data, and which error bars the
 * residuals call for. */
#ifndef QIS_TASKS_FIT_FIT_VERDICT_H
#define QIS_TASKS_FIT_FIT_VERDICT_H

#include "tasks/fit/multistart.h"

/* Stores chi^2 and the verdict, which stays "unchecked" unless `wants_check`, and warns of a poor fit. Sets
 * covariance->reported and covariance->error_scale. Compares any held-out curve with the model. `fit` must
 * hold the evaluation at its minimum. */
bool fit_verdict_store(const Multistart *fit, FitCovariance *covariance, bool wants_check, Notes *warnings,
                       Error *error);

#endif
