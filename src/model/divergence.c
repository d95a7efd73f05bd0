#include "model/divergence.h"

#include <math.h>

#include "base/text.h"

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
    /* Here the quotient's rounding and the midpoint's error are both near 1e-11. */
    if (fabs(one - other) < 1e-5 * scale)
        return divergence->slope(middle);
    return fmax(0, (divergence->to_primal(one) - divergence->to_primal(other)) / (one - other));
}
