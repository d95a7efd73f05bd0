/* `qis simulate --bases` draws single shots from the exact thermal state, like an experiment that measures in
 * the given bases. A basis such as XZY gives each spin's axis of measurement. The output is a table of basis,
 * outcome and count. */
#ifndef QIS_TASKS_SIMULATE_DRAWN_SHOTS_H
#define QIS_TASKS_SIMULATE_DRAWN_SHOTS_H

#include "model/problem.h"
#include "run/command.h"

bool draw_and_write_shots(const Options *options, const ProblemType *type, Outcome *outcome, Error *error);

#endif
