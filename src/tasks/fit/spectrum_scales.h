/* Solves for the free scales and backgrounds of spectra, in which the model is linear. Done at every trial
 * point, this is the variable projection of Golub and Pereyra, in Kaufman's form. A search then needs no
 * guess of them. */
#ifndef QIS_TASKS_FIT_SPECTRUM_SCALES_H
#define QIS_TASKS_FIT_SPECTRUM_SCALES_H

#include "model/problem.h"

/* The weighted Jacobian and residuals at some points, as descent_tell takes them. */
typedef struct {
    const Problem *problem;
    size_t count, length; /* the number of points, and of the numbers in a column */
    const size_t *points;
    double *columns; /* one for each free parameter, and then the residuals */
} WeightedColumns;

/* Moves the scales and backgrounds in `parameters` to their best values within the bounds, and updates the
 * columns. */
bool spectrum_scales_solve(const WeightedColumns *self, double *parameters, Error *error);

#endif
