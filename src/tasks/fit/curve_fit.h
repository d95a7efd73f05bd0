/* The stages of a fit of curves: minimise chi^2, estimate how far the errors of the cluster expansion and of
 * the powder average move the parameters, refine those approximations if they matter, and repeat. */
#ifndef QIS_TASKS_FIT_CURVE_FIT_H
#define QIS_TASKS_FIT_CURVE_FIT_H

#include "run/task.h"

bool curve_fit_run(TaskRun *run, Error *error);

#endif
