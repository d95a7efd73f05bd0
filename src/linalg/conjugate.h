/* Conjugate gradients for several right sides at once, which are the columns of a row-major table. */
#ifndef QIS_LINALG_CONJUGATE_H
#define QIS_LINALG_CONJUGATE_H

#include "base/pool.h"

typedef struct {
    size_t order, width;
    void *context;
    bool (*apply)(void *context, const double *vectors, double *images, Error *error);
    const double *diagonal; /* that preconditions; infinite for a row that is left out */
    double tolerance;       /* of a residual beside its right side, in that norm */
    size_t most_steps;
} Conjugate;

/* Replaces the right sides with the solutions. `shortfall` gets the largest relative residual. */
bool conjugate_solve(const Conjugate *system, double *rights, double *shortfall, Error *error);

#endif
