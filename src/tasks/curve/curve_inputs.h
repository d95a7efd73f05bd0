/* From options to a problem of curves. */
#ifndef QIS_TASKS_CURVE_CURVE_INPUTS_H
#define QIS_TASKS_CURVE_CURVE_INPUTS_H

#include "model/problem.h"
#include "options/options.h"

/* Whether the options of qis simulate ask for a curve. */
bool curve_inputs_are_given(const Options *options);

/* The operand is the model. For TASK_FIT the further ones are its curves. */
bool curve_inputs_read(const Options *options, Task task, Record *record, Notes *notes, Error *error);

#endif
