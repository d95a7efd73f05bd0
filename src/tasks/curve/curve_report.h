/* The tables of a run of curves. */
#ifndef QIS_TASKS_CURVE_CURVE_REPORT_H
#define QIS_TASKS_CURVE_CURVE_REPORT_H

#include "io/output/output.h"
#include "model/problem.h"

/* A simulated curve, as qis fit reads it. */
bool curve_report_curve(Record *record, const Problem *problem, Output *output, Error *error);

/* Of a fit. */
bool curve_report_residuals(Record *record, const Problem *problem, Output *output, Error *error);
bool curve_report_minima(Record *record, const Problem *problem, Output *output, Error *error);

#endif
