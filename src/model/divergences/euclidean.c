/* Euclidean: f(x) = x^2 / 2, its own conjugate. */
#include <math.h>

#include "model/divergences/divergence.h"

static double half_square(double x)
{
    return x * x / 2;
}

static double same(double x)
{
    return x;
}

static double one(double y)
{
    (void)y;
    return 1;
}

const Divergence divergence_euclidean = {
    .name = "euclidean",
    .primal = half_square,
    .to_dual = same,
    .conjugate = half_square,
    .to_primal = same,
    .slope = one,
    .lowest = -INFINITY,
    .highest = INFINITY,
    .domain = "(-inf, inf)",
    .dual_end = INFINITY,
    .neutral = 0,
};
