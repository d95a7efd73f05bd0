/* The tables of a run of curves, on standard output. */
#ifndef QIS_CLI_CURVE_REPORT_H
#define QIS_CLI_CURVE_REPORT_H

#include "model/problem.h"

/* A simulated curve, as qis fit reads it. */
bool curve_report_curve(Record *record, const Problem *problem, Error *error);

/* Of a fit. */
bool curve_report_residuals(Record *record, const Problem *problem, Error *error);
bool curve_report_minima(Record *record, const Problem *problem, Error *error);

#endif
