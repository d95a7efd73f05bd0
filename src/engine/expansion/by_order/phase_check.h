/* Finds the points of thermodynamic curves at which the linked-cluster expansion converges to a phase that
 * is not the stable one. At such a point the partial sum for ln Z is below the lower bound from a
 * mean-field state; see mean_field.h. */
#ifndef QIS_ENGINE_EXPANSION_BY_ORDER_PHASE_CHECK_H
#define QIS_ENGINE_EXPANSION_BY_ORDER_PHASE_CHECK_H

#include "engine/expansion/by_order/truncation_error.h"

typedef struct {
    TruncatedExpansion expansion;
    const Curves *curves;
    bool is_isotropic;
    const double *coefficients; /* of the terms of the spin system */
    const double *g_factors;    /* the g factors that are parameters */
    const double *log_z;        /* for each class of clusters, ln Z at every point */
} PhaseCheck;

/* Sets the truncation error of each such point to infinity. */
bool phase_check_run(PhaseCheck *check, double *truncations, Error *error);

#endif
