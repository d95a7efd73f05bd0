/* qis plan for qis infer --engine expansion. The cost depends on the data, so the expansion is run on a
 * part of the system, and its time and memory are scaled up to the whole. */
#ifndef QIS_TASKS_INFER_EXPANSION_TRIAL_RUN_H
#define QIS_TASKS_INFER_EXPANSION_TRIAL_RUN_H

#include "run/task.h"

/* For Stages.forecast. A small system is run whole, which leaves results in the forecast's record. */
bool forecast_expansion(const Forecast *forecast, Error *error);

#endif
