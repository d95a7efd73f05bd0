/* The Bregman divergences. Each is given by a convex function f and its conjugate f*, the Legendre transform;
 * see divergence.h. */
#include "model/divergence.h"

#include <math.h>

#include "base/text.h"

/* The Kullback-Leibler divergence: f(x) = x ln x - x, with the conjugate f*(y) = e^y. */
static double kl_primal(double x)
{
    return x > 0 ? x * log(x) - x : 0;
}

const Divergence divergence_kl = {
    .name = "kl",
    .primal = kl_primal,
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

/* The Euclidean divergence: f(x) = x^2 / 2, which is its own conjugate. */
static double half_square(double x)
{
    return x * x / 2;
}

static double identity(double x)
{
    return x;
}

static double euclidean_slope(double y)
{
    (void)y;
    return 1;
}

static const Divergence divergence_euclidean = {
    .name = "euclidean",
    .primal = half_square,
    .to_dual = identity,
    .conjugate = half_square,
    .to_primal = identity,
    .slope = euclidean_slope,
    .lowest = -INFINITY,
    .highest = INFINITY,
    .domain = "(-inf, inf)",
    .dual_end = INFINITY,
    .neutral = 0,
};

/* The Hellinger divergence: f(x) = -sqrt(1 - x^2), with the conjugate f*(y) = sqrt(1 + y^2). */
static double hellinger_primal(double x)
{
    return -sqrt(fmax(0, (1 - x) * (1 + x)));
}

static double hellinger_to_dual(double x)
{
    return -x / hellinger_primal(x);
}

static double hellinger_conjugate(double y)
{
    return hypot(1, y);
}

static double hellinger_to_primal(double y)
{
    return y / hypot(1, y);
}

static double hellinger_slope(double y)
{
    return pow(hypot(1, y), -3);
}

static const Divergence divergence_hellinger = {
    .name = "hellinger",
    .primal = hellinger_primal,
    .to_dual = hellinger_to_dual,
    .conjugate = hellinger_conjugate,
    .to_primal = hellinger_to_primal,
    .slope = hellinger_slope,
    .lowest = -1,
    .highest = 1,
    .has_ends = true,
    .domain = "[-1, 1]",
    .dual_end = INFINITY,
    .neutral = 0,
};

/* The Fermi-Dirac entropy: f(x) = x ln x + (1 - x) ln(1 - x), with the conjugate f*(y) = ln(1 + e^y). */
static double fermi_dirac_primal(double x)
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

static double fermi_dirac_slope(double y)
{
    return logistic(y) * logistic(-y);
}

const Divergence divergence_fermi_dirac = {
    .name = "fermi-dirac",
    .primal = fermi_dirac_primal,
    .to_dual = logit,
    .conjugate = softplus,
    .to_primal = logistic,
    .slope = fermi_dirac_slope,
    .lowest = 0,
    .highest = 1,
    .has_ends = true,
    .domain = "[0, 1]",
    .dual_end = INFINITY,
    .neutral = 0.5,
    .has_fixed_scale = true,
};

/* The Burg entropy: f(x) = -ln x. Its conjugate is f*(y) = -1 - ln(-y). The paper cited in divergence.h
 * misprints the sign of the 1 in its table 1. */
static double burg_primal(double x)
{
    return -log(x);
}

/* -1 / x, which is both f' and (f*)' for the Burg entropy. */
static double negative_inverse(double x)
{
    return -1 / x;
}

static double burg_conjugate(double y)
{
    return -1 - log(-y);
}

static double burg_slope(double y)
{
    return 1 / (y * y);
}

static const Divergence divergence_burg = {
    .name = "burg",
    .primal = burg_primal,
    .to_dual = negative_inverse,
    .conjugate = burg_conjugate,
    .to_primal = negative_inverse,
    .slope = burg_slope,
    .lowest = 0,
    .highest = INFINITY,
    .domain = "(0, inf)",
    .dual_end = 0,
    .neutral = 1,
};

static const Divergence *const divergences[] = {&divergence_kl, &divergence_euclidean, &divergence_hellinger,
                                                &divergence_fermi_dirac, &divergence_burg};

const char *divergence_name(size_t index)
{
    return index < COUNT_OF(divergences) ? divergences[index]->name : NULL;
}

bool divergence_find(const char *name, const Divergence **divergence, Error *error)
{
    size_t index;
    TRY(name_find(name, divergence_name, "divergence", &index, error));
    *divergence = divergences[index];
    return true;
}

double divergence_divided_slope(const Divergence *divergence, double one, double other)
{
    const double middle = (one + other) / 2;
    const double scale = isfinite(divergence->dual_end) ? divergence->dual_end - middle : 1;
    /* For close eigenvalues the derivative at the midpoint is used. At this threshold its error and the
     * quotient's rounding error are both near 1e-11. */
    if (fabs(one - other) < 1e-5 * scale)
        return divergence->slope(middle);
    return fmax(0, (divergence->to_primal(one) - divergence->to_primal(other)) / (one - other));
}
