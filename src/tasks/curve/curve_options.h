/* The options of `qis simulate` that say which points of a curve it computes: --curve with its lists, or
 * --like. */
#ifndef QIS_TASKS_CURVE_CURVE_OPTIONS_H
#define QIS_TASKS_CURVE_CURVE_OPTIONS_H

#include "options/options.h"
#include "tasks/curve/curve_problem.h"

/* Refuses options that the quantity does not take, and the lack of one that it needs. */
bool curve_options_check(const Options *options, Error *error);

/* Makes the points of input->curves[0] from --curve and its lists. */
bool curve_options_make_points(CurveInput *input, const Options *options, Error *error);

#endif
