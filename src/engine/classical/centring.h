/* A change of variables for classical spins. The plain coupling J multiplies s f, where s is a spin and f a
 * product of other spins. The centred coupling multiplies s (f - <f>), and the external field on s changes by
 * J <f>, so that H stays the same. If spins are polarised, a plain coupling acts almost like a field on s,
 * which makes the Hessian far from diagonal. In the centred couplings it is nearly diagonal, so its diagonal
 * is a good preconditioner. Sites without a field term are not centred. */
#ifndef QIS_ENGINE_CLASSICAL_CENTRING_H
#define QIS_ENGINE_CLASSICAL_CENTRING_H

#include "model/records/design.h"

/* Turns centred couplings into plain ones, in place. With `is_transposed`, it turns derivatives by the plain
 * couplings into derivatives by the centred ones. `means` holds <f> for each slot, which is a pair of s and f
 * (model/records/design.h). `vectors` is a terms x vector_count matrix whose columns are transformed. */
void centring_apply(const Design *design, const double *means, bool is_transposed, double *vectors,
                    size_t vector_count);

#endif
