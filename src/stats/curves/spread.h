/* What curves say of their model's free parameters: error bars, correlations, and what they leave open. */
#ifndef QIS_STATS_CURVES_SPREAD_H
#define QIS_STATS_CURVES_SPREAD_H

#include "base/text.h"
#include "model/problem.h"

typedef struct {
    /* Set by the caller */
    const Problem *problem;
    const double *rows;  /* all coefficients */
    const double *units; /* of instrument_units */
    const double
        *columns;  /* the derivatives of the divided misses, a column for each free row; then the misses */
    double points; /* that count, by their weights */

    Pool pool;
    double cost;     /* the sum of the squared misses */
    double variance; /* of one; 1 if the curves have errors */
    double *inverse; /* of J^T J, where it has one */
    double *errors;  /* infinite for those that take part in a flat direction */
    size_t flat_count;
    double *flat; /* those directions, in the parameters' scales */
} Spread;

bool spread_find(Spread *spread, Error *error);
void spread_free(Spread *spread);

/* Whether a free parameter takes part in a direction that changes no curve. */
bool spread_is_flat(const Spread *spread, size_t j);

/* The most by which errors of these sizes in the divided misses can move each parameter. */
void spread_shifts(const Spread *spread, const double *sizes, double *shifts);

/* result/error, result/covariance and result/correlation, for all rows. */
bool spread_store(const Spread *spread, Record *record, Error *error);

bool spread_explain(const Spread *spread, Notes *warnings, Error *error);

static inline double spread_scale(const Spread *spread, size_t j)
{
    return fmax(fabs(spread->rows[spread->problem->curves.free[j]]), spread->units[j]);
}

#endif
