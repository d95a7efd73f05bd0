/* Helpers with which the tasks predict their time and memory for `qis plan`. Times come from the engines'
 * cost models, and are scaled to this machine by a short benchmark. */
#ifndef QIS_TASKS_COMMON_FORECAST_H
#define QIS_TASKS_COMMON_FORECAST_H

#include "run/task.h"

/* Measures time_factor = (time on this machine) / (time by the cost model), on a small spin chain with the
 * same kind of arithmetic as the plan. */
bool forecast_time_factor(const Plan *plan, EngineOptions options, double *time_factor, Error *error);

/* The memory of one rank in bytes, if the ranks fill nodes like this machine with one rank per core. */
double forecast_memory_per_rank(const Forecast *forecast);

/* Puts the engine, the process grid, the symmetry sectors, the memory and the time of an evaluation into the
 * summary. */
void forecast_put_plan(const Forecast *forecast, const Plan *plan);

/* Adds the summary line total_time, which reads `before`, the duration, and `after`, as in "about 2 min for
 * 15 evaluations". */
void forecast_put_total_time(const Forecast *forecast, const char *before, double seconds, const char *after);

/* Whether this machine has the bytes that one rank needs. Warns if not. */
bool forecast_fits_memory(const Forecast *forecast, double bytes);

#endif
