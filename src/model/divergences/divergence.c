#include "model/divergences/divergence.h"

#include <math.h>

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
