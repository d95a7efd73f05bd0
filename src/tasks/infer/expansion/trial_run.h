/* Estimates the time and memory that `qis infer --engine expansion` would need, for the command `qis plan`.
 * The cost depends on the data, so the expansion is run on a part of the system, and its time and memory are
 * scaled up to the whole. */
#ifndef QIS_TASKS_INFER_EXPANSION_TRIAL_RUN_H
#define QIS_TASKS_INFER_EXPANSION_TRIAL_RUN_H

#include "run/task.h"

/* Makes the trial run and writes the estimates to forecast->output. A small system, or one with terms that
 * sum over many sites, is run whole, which leaves results in the forecast's record. */
bool forecast_expansion(const Forecast *forecast, Error *error);

#endif
