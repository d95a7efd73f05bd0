/* Finds the points of thermodynamic curves at which the linked-cluster expansion converges to a phase that
 * is not the stable one. At such a point the partial sum for ln Z is below the lower bound from a
 * mean-field state; see evidence/mean_field.h. A point is one temperature and magnetic field. */
#ifndef QIS_ENGINE_EXPANSION_BY_ORDER_PHASE_CHECK_H
#define QIS_ENGINE_EXPANSION_BY_ORDER_PHASE_CHECK_H

#include "engine/expansion/by_order/truncation_error.h"

/* The input of phase_check_run. */
typedef struct {
    TruncatedExpansion expansion;
    const Curves *curves;
    bool is_isotropic;          /* the Hamiltonian is the same for every direction of the field */
    const double *coefficients; /* the coefficient of each term of the spin system's Hamiltonian */
    const double *g_factors; /* the values of the g factors that are parameters of the model, and not fixed */
    const double *log_z;     /* ln Z of cluster class c at a point is log_z[c * curves->count + point] */
} PhaseCheck;

/* Sets truncations[point] to infinity at each point where the expansion describes the wrong phase. */
bool phase_check_run(PhaseCheck *check, double *truncations, Error *error);

#endif
