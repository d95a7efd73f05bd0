/* What it costs to apply a series to many vectors. */
#ifndef QIS_ENGINE_SPARSE_COST_H
#define QIS_ENGINE_SPARSE_COST_H

#include "engine/spins/workload.h"

/* The usual half width of K's spectrum, over the sum of its absolute weights. */
#define USUAL_WIDTH 0.7

/* The degree at which the Bessel coefficients of exp(K / 2) fall below the accuracy. */
double series_degree(double norm, double accuracy);

/* Of one group on one row of a panel that has so many. */
double series_row_seconds(double rows);

/* For every basis vector if the trace is exact, else for the workload's samples. */
Plan series_plan(const Workload *workload, bool is_exact);

#endif
