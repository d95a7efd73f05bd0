/* The history of a search, under trajectory/ in the record: a row per iteration with the residual, the
 * objective, the time and the parameters. Old rows are thinned out, so that the size of a checkpoint is
 * bounded. */
#ifndef QIS_TASKS_COMMON_TRAJECTORY_H
#define QIS_TASKS_COMMON_TRAJECTORY_H

#include "base/record.h"

/* Creates an empty trajectory for `count` parameters, or checks the shape of one from a run file. */
bool trajectory_open(Record *record, size_t count, Error *error);

bool trajectory_clear(Record *record, Error *error);

typedef struct {
    int64_t iteration;
    double residual, objective, seconds;
    const double *lambda; /* the `count` parameters */
    size_t count;
} Iterate;

bool trajectory_add(Record *record, Iterate iterate, Error *error);

#endif
