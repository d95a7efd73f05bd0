/* The output tables of `qis simulate --curve` and `qis fit`. */
#ifndef QIS_TASKS_CURVE_CURVE_REPORT_H
#define QIS_TASKS_CURVE_CURVE_REPORT_H

#include "io/output/output.h"
#include "model/problem.h"

/* Writes a simulated curve, in a form that `qis fit` can read. */
bool curve_report_curve(Record *record, const Problem *problem, Output *output, Error *error);

/* Writes each point of a fit: its measured value, its fitted value and their difference. */
bool curve_report_residuals(Record *record, const Problem *problem, Output *output, Error *error);
/* Writes the local minima that a fit with --starts has found. */
bool curve_report_minima(Record *record, const Problem *problem, Output *output, Error *error);

#endif
