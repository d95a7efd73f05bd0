/* qis simulate --bases: draws single shots from the exact thermal state, as an experiment would that
 * measures in the given bases. The output is a table of basis, outcome and count. */
#ifndef QIS_TASKS_SIMULATE_DRAWN_SHOTS_H
#define QIS_TASKS_SIMULATE_DRAWN_SHOTS_H

#include "model/problem.h"
#include "run/command.h"

bool print_drawn_shots(const Options *options, const ProblemType *type, Outcome *outcome, Error *error);

#endif
