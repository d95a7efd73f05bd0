/* Predicts the time and the memory of a fit of curves, for `qis plan`. */
#ifndef QIS_TASKS_FIT_FORECAST_H
#define QIS_TASKS_FIT_FORECAST_H

#include "run/task.h"

bool forecast_curve_fit(const Forecast *forecast, Error *error);

#endif
