/* The residuals of a fit at its minimum, arranged for judging their noise and their trends. */
#ifndef QIS_TASKS_FIT_RESIDUALS_H
#define QIS_TASKS_FIT_RESIDUALS_H

#include "tasks/fit/multistart.h"

/* One of the distinct points that count in the fit. */
typedef struct {
    size_t point;  /* its index among the problem's points */
    size_t copies; /* the number of rows that have exactly this point, with its value */
    /* The points of one curve that differ only in their temperature, or only in their field, form a series.
     * They are listed together, in ascending order of that variable. */
    size_t series;
    bool sweeps_field;  /* the series runs over the field, or over the energy of a spectrum */
    bool is_correlated; /* the point has a covariance with others, so it is in no series */
    double noise;       /* the standard deviation of its weighted residual, (model - data) / sigma */
} DistinctPoint;

typedef struct {
    Pool pool;
    const Multistart *fit;
    size_t count;
    DistinctPoint *points; /* curve by curve */
    size_t repeated_rows;  /* the rows that are copies of another */
} Residuals;

/* Lists the points, each with the noise 1. `fit` must hold the evaluation at its minimum. Free the pool even
 * if this fails. */
bool residuals_open(Residuals *self, const Multistart *fit, Error *error);

/* Column j of the weighted Jacobian at listed point i. The column after the last parameter is the weighted
 * residual. */
static inline double residuals_column(const Residuals *self, size_t j, size_t i)
{
    return self->fit->jacobian[j * self->fit->least_squares.points + self->points[i].point];
}

/* The model's value at listed point i. */
static inline double residuals_model(const Residuals *self, size_t i)
{
    return self->fit->answer.numbers[self->points[i].point * self->fit->answer.width];
}

/* The index after the last listed point of the curve that has listed point i. */
size_t residuals_curve_end(const Residuals *self, size_t i);

/* Fills the rows of `columns`, each of end - first numbers, with the Jacobian's columns at the listed points
 * from `first` on, times `weights`. They are made orthonormal, and those that depend on others are dropped.
 * The next row gets the weighted residuals, times `weights`, less their projection onto those rows. Returns
 * the number of orthonormal rows. `columns` needs room for one row more than there are free parameters. */
size_t residuals_orthonormalise(const Residuals *self, size_t first, size_t end, const double *weights,
                                double *columns);

/* A point's name for messages: its term, or else its file and line. */
LongText point_label(const Multistart *fit, size_t point);

#endif
