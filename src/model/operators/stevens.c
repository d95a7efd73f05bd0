#include "model/operators/stevens.h"

#include <stdlib.h>

/* O_k^q is the Hermitian part of J+^|q| times a polynomial in Jz. These are its leading coefficients, by k /
 * 2 - 1 and |q|. */
static const double LEADING[3][7] = {{3, 1, 1}, {35, 7, 7, 1, 1}, {231, 33, 33, 11, 11, 1, 1}};

bool stevens_exists(Stevens stevens)
{
    return (stevens.k == 2 || stevens.k == 4 || stevens.k == 6) && abs(stevens.q) <= stevens.k;
}

double stevens_as_tensor(Stevens stevens, int levels, Tensor *tensor)
{
    double band[MOST_LEVELS];
    *tensor = (Tensor){levels, stevens.k, abs(stevens.q), stevens.q < 0};
    if (stevens.k >= levels)
        return 0;
    return LEADING[stevens.k / 2 - 1][tensor->shift] * tensor_band(*tensor, band) / (stevens.q ? 2 : 1);
}
