/* The Stevens operators O_k^q of a crystal field, as spherical tensors (tensor.h). They are the "extended"
 * operators, as in O_2^0 = 3 Jz^2 - J (J + 1). A negative q is the sine type, as in O_2^-2 = Jx Jy + Jy Jx.
 */
#ifndef QIS_MODEL_OPERATORS_STEVENS_H
#define QIS_MODEL_OPERATORS_STEVENS_H

#include "model/operators/tensor.h"

typedef struct {
    int k, q;
} Stevens;

/* Whether the rank k is 2, 4 or 6, and |q| <= k. */
bool stevens_exists(Stevens stevens);

/* Sets `tensor` and returns c, where O_k^q = c * tensor on a spin with this many levels. Returns 0 if the
 * operator vanishes, as it does for k > 2 J. */
double stevens_as_tensor(Stevens stevens, int levels, Tensor *tensor);

#endif
