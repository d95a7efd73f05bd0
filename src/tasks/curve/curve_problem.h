/* From a model and its curves to the entries of a problem. */
#ifndef QIS_TASKS_CURVE_CURVE_PROBLEM_H
#define QIS_TASKS_CURVE_CURVE_PROBLEM_H

#include "io/curves/curve_file.h"
#include "model/problem.h"
#include "tasks/curve/curve_model.h"

typedef struct {
    Task task;
    Table *table;
    CurveModel model;
    CurveContext context;
    size_t count;
    CurveFile *curves;

    const char *units; /* NULL for pure numbers */
    double kelvins;
    /* For the curves that do not state their own. NULL and 0 if nothing has. */
    const char *axis;
    double per;
} CurveInput;

bool curve_problem_store(Record *record, CurveInput *input, Error *error);

#endif
