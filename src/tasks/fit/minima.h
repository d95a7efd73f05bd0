/* Groups the end points of several least-squares minimisations ("descents"), each from its own starting
 * point, into distinct local minima. */
#ifndef QIS_TASKS_FIT_MINIMA_H
#define QIS_TASKS_FIT_MINIMA_H

#include "tasks/fit/fit_covariance.h"

/* The end point of one descent. */
typedef struct {
    double cost;         /* chi^2, the sum of the squared weighted residuals */
    const double *point; /* the values of the free parameters */
} LocalMinimum;

/* Sets rows[i] to the value of row i of the model table: from `point` if the row is a free parameter, and
 * otherwise the value that the user gave. */
void parameters_to_rows(const Problem *problem, const double *point, double *rows);

/* Returns the index of the first minimum with cost <= (1 + 1e-8) * lowest cost + rounding_chi2, where
 * `rounding_chi2` is the chi^2 that rounding error alone can cause. */
size_t minima_best(const LocalMinimum *minima, size_t count, double rounding_chi2);

/* Stores the distinct minima under result/minima/, the best first, and warns of each other one that fits
 * about as well. Those that differ only in the naming of the axes (relabelling.h) count as one. `starts` is
 * the number for the summary. */
bool minima_store(const LocalMinimum *minima, size_t count, size_t starts, double rounding_chi2,
                  const FitCovariance *fit, Record *record, Notes *warnings, Error *error);

#endif
