/* The curve of a given model. */
#ifndef QIS_TASKS_CURVE_CURVE_H
#define QIS_TASKS_CURVE_CURVE_H

#include "engine/evaluator.h"
#include "method/stopping.h"
#include "tasks/curve/refinement.h"

bool curve_simulation_run(Record *record, const Evaluator *evaluator, Status *status, Notes *warnings,
                          Error *error);

#endif
