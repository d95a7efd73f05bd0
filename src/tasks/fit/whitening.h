/* Turns the weighted residuals of correlated points into independent ones, so that their sum of squares is
 * chi^2 = r . C^-1 r. A residual has already been divided by its point's sigma, and is then multiplied by
 * R^-1/2, where R is the correlation matrix of the points. The symmetric root keeps each result close to its
 * own point. */
#ifndef QIS_TASKS_FIT_WHITENING_H
#define QIS_TASKS_FIT_WHITENING_H

#include "model/curves/curves.h"

typedef struct {
    const Curves *curves;
    double *sigmas;   /* the sigmas for which `roots` was computed */
    double *roots;    /* R^-1/2 for each block of correlated points, laid out like Curves.covariance */
    double *spare;    /* scratch space for one block */
    size_t dependent; /* the number of combinations of points that have no variance, and are left out */
} Whitening;

/* The caller checks the pool. */
void whitening_open(Whitening *self, const Curves *curves, Pool *pool);

/* Computes the matrices for these sigmas, unless it has done so already. A sigma may exceed its point's
 * error, by an independent error such as a truncation. */
bool whitening_update(Whitening *self, const double *sigmas, Error *error);

/* Transforms a vector with a number for each point, in place. */
void whitening_apply(const Whitening *self, double *vector);

#endif
