/* Reads the model and the curves that the command line of `qis fit` or `qis simulate --curve` names, and
 * stores the problem. */
#ifndef QIS_TASKS_CURVE_CURVE_INPUTS_H
#define QIS_TASKS_CURVE_CURVE_INPUTS_H

#include "model/problem.h"
#include "options/options.h"

/* Whether the options of `qis simulate` ask for a curve. */
bool curve_inputs_are_given(const Options *options);

/* The command's first operand is the model. For a fit, the further operands are the measured curves. */
bool curve_inputs_read(const Options *options, const ProblemType *type, Record *record, Notes *notes,
                       Error *error);

#endif
