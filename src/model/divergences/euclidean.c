/* The Euclidean divergence: f(x) = x^2 / 2, which is its own conjugate. */
#include <math.h>

#include "model/divergences/divergence.h"

static double half_square(double x)
{
    return x * x / 2;
}

static double identity(double x)
{
    return x;
}

static double second_derivative(double y)
{
    (void)y;
    return 1;
}

const Divergence divergence_euclidean = {
    .name = "euclidean",
    .primal = half_square,
    .to_dual = identity,
    .conjugate = half_square,
    .to_primal = identity,
    .slope = second_derivative,
    .lowest = -INFINITY,
    .highest = INFINITY,
    .domain = "(-inf, inf)",
    .dual_end = INFINITY,
    .neutral = 0,
};
