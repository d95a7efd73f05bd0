/* The thermal state of one spin of any size in a mean field. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_SITE_STATE_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_SITE_STATE_H

#include <stddef.h>

#include "base/error.h"
#include "model/operators/tensor.h"

enum { SPIN_COMPONENT_X, SPIN_COMPONENT_Z, SPIN_COMPONENT_Y };

/* Sx / S, Sz / S or Sy / S, for a spin with levels = 2 S + 1. `axis` is one of the SPIN_COMPONENT
 * constants. */
static inline Tensor spin_component(int axis, int levels)
{
    return (Tensor){levels, 1, axis != SPIN_COMPONENT_Z, axis == SPIN_COMPONENT_Y};
}

/* Adds factor * tensor, an operator on one spin, to a Hermitian matrix. A + i B is stored as the real matrix
 * ((A, -B), (B, A)), which has each of its eigenvalues twice. */
void site_matrix_add(double *matrix, Tensor tensor, double factor);

/* An operator on one spin, with the field that acts on it and its thermal mean. */
typedef struct {
    Tensor tensor;
    /* `field` is the coefficient of `tensor` in -beta H, and `mean` is its expectation value. */
    double field, mean;
} SiteOperator;

/* Sets each operator's mean in the state exp(sum of field * tensor) / Z, for a spin with levels = 2 S + 1.
 * `spin_field` is NULL, or adds to the exponent three more coefficients, of Sx / S, Sz / S and Sy / S.
 * `site_log_z` gets entropy + spin_field . <S> / S, which is what this site adds to the mean-field ln Z apart
 * from the energy of `operators`. */
bool site_state_thermalise(int levels, const double *spin_field, SiteOperator *operators, size_t count,
                           double *site_log_z, Error *error);

#endif
