/* The Burg entropy: f(x) = -ln x. Its conjugate is f*(y) = -1 - ln(-y); Ji's table 1 misprints the
 * sign of the 1. */
#include <math.h>

#include "model/divergences/divergence.h"

static double primal(double x)
{
    return -log(x);
}

static double negative_inverse(double x)
{
    return -1 / x;
}

static double conjugate(double y)
{
    return -1 - log(-y);
}

static double slope(double y)
{
    return 1 / (y * y);
}

const Divergence divergence_burg = {
    .name = "burg",
    .primal = primal,
    .to_dual = negative_inverse,
    .conjugate = conjugate,
    .to_primal = negative_inverse,
    .slope = slope,
    .lowest = 0,
    .highest = INFINITY,
    .domain = "(0, inf)",
    .dual_end = 0,
    .neutral = 1,
};
