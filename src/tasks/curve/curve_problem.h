/* Checks a model and its curves against each other, and stores them in a record as a problem. */
#ifndef QIS_TASKS_CURVE_CURVE_PROBLEM_H
#define QIS_TASKS_CURVE_CURVE_PROBLEM_H

#include "io/curves/curve_file.h"
#include "model/problem.h"
#include "tasks/curve/curve_model.h"

/* A model and its curves as they were read from the files, before they are stored as a problem. */
typedef struct {
    const ProblemType *type;
    Table *table;         /* the model: a row for each coupling, g factor or correction */
    CurveModel model;     /* the kind of each row of `table`, and the sites of its g factors */
    CurveContext context; /* what the readers of all curve files share, such as the sites */
    size_t count;         /* the number of curves */
    CurveFile *curves;
    bool has_held_out;             /* the last curve is that of --validate */
    double shots, effective_shots; /* of all records that are fitted */
    /* The matrix of --covariance, which covers the points of all fitted curves; or NULL. */
    const double *covariance;

    const char *units; /* the name of the model's unit of energy, or NULL for pure numbers */
    /* The size of the model's unit of energy, in kelvin; 1 for pure numbers. */
    double kelvins;
    /* The field's axis and the sites per mole, for the curves that do not state their own. NULL and 0 if
     * they were not given. */
    const char *axis;
    double per;
} CurveInput;

bool curve_problem_store(Record *record, CurveInput *input, Error *error);

#endif
