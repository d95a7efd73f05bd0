/* The Fermi-Dirac entropy: f(x) = x ln x + (1 - x) ln(1 - x), with the conjugate f*(y) = ln(1 + e^y). */
#include <math.h>

#include "model/divergences/divergence.h"

static double primal(double x)
{
    return x > 0 && x < 1 ? x * log(x) + (1 - x) * log1p(-x) : 0;
}

static double logit(double x)
{
    return log(x) - log1p(-x);
}

static double softplus(double y)
{
    return fmax(y, 0) + log1p(exp(-fabs(y)));
}

static double logistic(double y)
{
    return 1 / (1 + exp(-y));
}

static double slope(double y)
{
    return logistic(y) * logistic(-y);
}

const Divergence divergence_fermi_dirac = {
    .name = "fermi-dirac",
    .primal = primal,
    .to_dual = logit,
    .conjugate = softplus,
    .to_primal = logistic,
    .slope = slope,
    .lowest = 0,
    .highest = 1,
    .has_ends = true,
    .domain = "[0, 1]",
    .dual_end = INFINITY,
    .neutral = 0.5,
    .has_fixed_scale = true,
};
