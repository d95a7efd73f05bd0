/* A fit of curves: descend, judge the approximations by what they do to the parameters, refine them, and
 * repeat. */
#ifndef QIS_TASKS_FIT_CURVE_FIT_H
#define QIS_TASKS_FIT_CURVE_FIT_H

#include "method/stopping.h"
#include "tasks/fit/descents.h"

bool curve_fit_run(Record *record, const Evaluator *evaluator, const Settings *settings, Status *status,
                   Notes *warnings, Error *error);

#endif
