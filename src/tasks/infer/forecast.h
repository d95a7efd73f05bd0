/* Predicts how much memory and time a run of `qis infer` would need, from the cost model of its engine. The
 * command `qis plan` prints this prediction. The linked-cluster expansion has no such cost model, and is
 * timed by a trial run instead (expansion/trial_run.h). */
#ifndef QIS_TASKS_INFER_FORECAST_H
#define QIS_TASKS_INFER_FORECAST_H

#include "run/task.h"

bool forecast_inference(const Forecast *forecast, Error *error);

#endif
