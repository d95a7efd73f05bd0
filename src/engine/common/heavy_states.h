/* The Hessian is the sum over states a of p_a times the sum over b of Fi_ab Fj_ba 2 tanh(x / 2) / x, with x
 * the gap between them. For Newton's method, a sample of the a serves. */
#ifndef QIS_ENGINE_COMMON_HEAVY_STATES_H
#define QIS_ENGINE_COMMON_HEAVY_STATES_H

#include "engine/spins/thermal_sums.h"
#include "linalg/matrix.h"

/* A state with less than this of the heaviest one's weight adds nothing. */
#define NEGLIGIBLE_WEIGHT 1e-22

typedef struct {
    const Matrix *vectors;
    size_t rows;                    /* of a panel: at least the order times its parts */
    const double *levels, *weights; /* ascending */
    size_t terms;
    const void *context;
    void (*apply)(const void *context, size_t j, const double *panel, double *image); /* term j */
    bool skips_diagonal; /* the part with b = a, which the caller has taken whole */
} HeavyStates;

/* Collective over the grid. Adds this rank's part from at most `room` states a. The heaviest are taken whole.
 * Of the rest, one stands for each equal part of their weight. */
bool heavy_states_add(const HeavyStates *states, double room, ThermalSums *sums, Error *error);

#endif
