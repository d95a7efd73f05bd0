/* qis plan for qis infer: predicts the memory and the time from the engine's cost model. For the
 * linked-cluster expansion, see expansion/trial_run.h. */
#ifndef QIS_TASKS_INFER_FORECAST_H
#define QIS_TASKS_INFER_FORECAST_H

#include "run/task.h"

bool forecast_inference(const Forecast *forecast, Error *error);

#endif
