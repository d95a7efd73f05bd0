/* The output tables of `qis simulate --curve` and `qis fit`. */
#ifndef QIS_TASKS_CURVE_CURVE_REPORT_H
#define QIS_TASKS_CURVE_CURVE_REPORT_H

#include "base/text.h"
#include "io/output/output.h"
#include "model/problem.h"

/* The entries of the record from which a table of a curve's points is written. */
typedef struct {
    /* The titles of each curve's columns of quantity, temperature and field, and the labels of any terms
     * whose averages the curves give. */
    const Entry *titles, *temperature_titles, *field_titles, *terms;
    /* For each point: the temperature and field as the user gave them, and the model's value. */
    const double *temperatures, *fields, *model;
} PointColumns;

bool curve_report_view(PointColumns *points, Record *record, const Problem *problem, Error *error);

/* A column's title with another name, and the same unit. */
LongText title_renamed(const char *title, const char *name);

/* A direction as --axis takes it: "powder", "x", "y", "z", or three components. */
LongText axis_format(const double axis[AXES]);

/* Writes a cell with the number, or a blank one. */
void put_number_if(Output *output, bool exists, double number);

/* Writes a simulated curve, in a form that `qis fit` can read. */
bool curve_report_curve(Record *record, const Problem *problem, Output *output, Error *error);

/* Writes each point of a fit: its measured value, its fitted value and their difference. */
bool curve_report_residuals(Record *record, const Problem *problem, Output *output, Error *error);
/* Writes the local minima that a fit with --starts has found. */
bool curve_report_minima(Record *record, const Problem *problem, Output *output, Error *error);

#endif
