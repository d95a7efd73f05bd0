/* The history of a search, under trajectory/ in the record: a row per iteration with the residual, the
 * objective, the time and the parameters. Old rows are thinned out, so that the size of a checkpoint is
 * bounded. */
#ifndef QIS_TASKS_COMMON_TRAJECTORY_H
#define QIS_TASKS_COMMON_TRAJECTORY_H

#include "base/record.h"
#include "engine/evaluator.h"

/* Creates an empty trajectory for `count` parameters, or checks the shape of one from a run file. */
bool trajectory_open(Record *record, size_t count, Error *error);

bool trajectory_clear(Record *record, Error *error);

/* One row of the trajectory: the state of the search after an iteration. */
typedef struct {
    int64_t iteration;
    double residual, objective;
    const double *lambda; /* the parameters; their number is the `count` of trajectory_open */
} Iterate;

/* Adds a row, with the run's time so far, to the trajectory in the evaluator's record. */
bool trajectory_add(const Evaluator *evaluator, Iterate iterate, Error *error);

#endif
