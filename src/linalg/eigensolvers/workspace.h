/* The work arrays of the divide-and-conquer drivers of LAPACK and ScaLAPACK. */
#ifndef QIS_LINALG_EIGENSOLVERS_WORKSPACE_H
#define QIS_LINALG_EIGENSOLVERS_WORKSPACE_H

#include "base/pool.h"

typedef struct {
    double *work, *real_work;
    int *integer_work;
    int size, real_size, integer_size;
    double answer[3]; /* a query's results */
    int integer_answer;
} Workspace;

/* Makes the next call a query for the sizes. */
void workspace_query(Workspace *space);

/* Takes what the query asked for, and `padding` more elements of each array. */
bool workspace_take(Workspace *space, Pool *pool, size_t parts, double padding, Error *error);

#endif
