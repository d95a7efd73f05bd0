/* qis plan for an inference with an engine that has a cost model. */
#ifndef QIS_TASKS_INFER_FORECAST_H
#define QIS_TASKS_INFER_FORECAST_H

#include "run/task.h"

bool forecast_search(const Forecast *forecast, Error *error);

#endif
