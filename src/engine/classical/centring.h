/* The change of variables to centred couplings, J s (f - <f>) in place of J s f, where s is a spin and f a
 * product of other spins. If spins are polarised, a plain coupling acts almost like a field on s. Only in
 * the centred couplings is the Hessian nearly diagonal, as a preconditioner needs. */
#ifndef QIS_ENGINE_CLASSICAL_CENTRING_H
#define QIS_ENGINE_CLASSICAL_CENTRING_H

#include "model/records/design.h"

/* Turns centred couplings into plain ones, in place. With `is_transposed`, it turns derivatives by the
 * plain couplings into derivatives by the centred ones. `means` holds <f> for each slot of the design, and
 * `vectors` is a terms x width matrix whose columns are transformed. */
void centring_apply(const Design *design, const double *means, bool is_transposed, double *vectors,
                    size_t width);

#endif
