/* The thermal state of one spin in a mean field. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_SITE_STATE_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_SITE_STATE_H

#include <stddef.h>

#include "base/error.h"
#include "model/operators/tensor.h"

typedef struct {
    Tensor tensor;
    double field, mean;
} SiteOperator;

/* Sets each operator's mean in the state exp(sum of field * tensor) / Z. `spin_field` is NULL, or has further
 * fields on the spin's X, Z and Y; their term's mean is added to the entropy. */
bool site_state_thermalise(int levels, const double *spin_field, SiteOperator *operators, size_t count,
                           double *entropy, Error *error);

#endif
