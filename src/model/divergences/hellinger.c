/* The Hellinger divergence: f(x) = -sqrt(1 - x^2), with the conjugate f*(y) = sqrt(1 + y^2). */
#include <math.h>

#include "model/divergences/divergence.h"

static double primal(double x)
{
    return -sqrt(fmax(0, (1 - x) * (1 + x)));
}

static double to_dual(double x)
{
    return -x / primal(x);
}

static double conjugate(double y)
{
    return hypot(1, y);
}

static double to_primal(double y)
{
    return y / hypot(1, y);
}

static double slope(double y)
{
    return pow(hypot(1, y), -3);
}

const Divergence divergence_hellinger = {
    .name = "hellinger",
    .primal = primal,
    .to_dual = to_dual,
    .conjugate = conjugate,
    .to_primal = to_primal,
    .slope = slope,
    .lowest = -1,
    .highest = 1,
    .has_ends = true,
    .domain = "[-1, 1]",
    .dual_end = INFINITY,
    .neutral = 0,
};
