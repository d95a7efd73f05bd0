/* Averages that come from outside, with no potential and no curvature: from a device, or a library's caller.
 */
#ifndef QIS_RUN_OUTSIDE_H
#define QIS_RUN_OUTSIDE_H

#include "model/averages.h"
#include "model/problem.h"

typedef struct {
    const Problem *problem;
    OperatorFacts *facts;
    double *values, *noise; /* the caller fills these */
    double *plus, *minus;
} Outside;

bool outside_open(Outside *outside, const Problem *problem, OperatorFacts *facts, Pool *pool, Error *error);

/* Refuses a value that no state could give, even within its noise. */
bool outside_averages(const Outside *outside, bool is_noisy, Averages *averages, Error *error);

#endif
