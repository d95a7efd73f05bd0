/* Groups the end points of least-squares descents from several starts into distinct local minima. */
#ifndef QIS_TASKS_FIT_MINIMA_H
#define QIS_TASKS_FIT_MINIMA_H

#include "tasks/fit/fit_covariance.h"

/* The end point of one descent, with its sum of squared residuals. */
typedef struct {
    double cost;
    const double *point; /* the values of the free parameters */
} LocalMinimum;

/* Fills in the coefficients of all rows of the model: `point` for the free ones, and the given values for the
 * rest. */
void parameters_to_rows(const Problem *problem, const double *point, double *rows);

/* Returns the index of the first minimum whose cost is the lowest, to within the accuracy of a descent.
 * Costs below `floor` are rounding error. */
size_t minima_best(const LocalMinimum *minima, size_t count, double floor);

/* Stores the distinct minima under result/minima/, the best first, and warns of each other one that fits
 * about as well. */
bool minima_store(const LocalMinimum *minima, size_t count, double floor, const FitCovariance *fit,
                  Record *record, Notes *warnings, Error *error);

#endif
