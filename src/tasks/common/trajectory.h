/* The iterates of a run. Old rows are thinned, so that a checkpoint's size is bounded. */
#ifndef QIS_TASKS_COMMON_TRAJECTORY_H
#define QIS_TASKS_COMMON_TRAJECTORY_H

#include "method/search.h"

bool trajectory_open(Record *record, size_t count, Error *error);

bool trajectory_clear(Record *record, Error *error);

typedef struct {
    int64_t iteration;
    double residual, objective, seconds;
    const double *lambda;
    size_t count;
} Iterate;

bool trajectory_add(Record *record, Iterate iterate, Error *error);

/* Adds the search's iterate. */
bool trajectory_append(Record *record, const Search *search, double seconds, Error *error);

#endif
