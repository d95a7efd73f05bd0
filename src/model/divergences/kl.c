/* The Kullback-Leibler divergence: f(x) = x ln x - x, with the conjugate f*(y) = e^y. */
#include <math.h>

#include "model/divergences/divergence.h"

static double primal(double x)
{
    return x > 0 ? x * log(x) - x : 0;
}

const Divergence divergence_kl = {
    .name = "kl",
    .primal = primal,
    .to_dual = log,
    .conjugate = exp,
    .to_primal = exp,
    .slope = exp,
    .lowest = 0,
    .highest = INFINITY,
    .has_ends = true,
    .domain = "[0, inf)",
    .dual_end = INFINITY,
    .neutral = 1,
    .has_fixed_scale = true,
};
