/* qis plan for an inference by the linked-cluster expansion. Its cost depends on the data, so the expansion
 * is tried on a part of the system, and the result is scaled to the whole. */
#ifndef QIS_TASKS_INFER_EXPANSION_TRIAL_RUN_H
#define QIS_TASKS_INFER_EXPANSION_TRIAL_RUN_H

#include "run/task.h"

/* This may leave results in the problem's record. */
bool forecast_expansion(const Forecast *forecast, Error *error);

#endif
