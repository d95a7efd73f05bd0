#include "method/two_loop.h"

#include "base/vector.h"

static double dot_over_free_unknowns(const InverseHessian *inverse, const double *one, const double *other)
{
    double sum = 0;
    for (size_t j = 0; j < inverse->unknowns; j++)
        sum += !inverse->is_free || inverse->is_free[j] ? one[j] * other[j] : 0;
    return sum;
}

bool two_loop_apply(const InverseHessian *inverse, double *vector, Error *error)
{
    const size_t count = inverse->unknowns;
    const double *newest_change = NULL;
    double rho[MOST_LBFGS_PAIRS], alpha[MOST_LBFGS_PAIRS], newest_curvature = 0;
    for (size_t m = 0; m < inverse->pair_count; m++) {
        const SecantPair pair = inverse->pairs[m];
        const double curvature = dot_over_free_unknowns(inverse, pair.step, pair.change),
                     whole = inverse->is_free ? vector_dot(pair.step, pair.change, count) : curvature;
        rho[m] = curvature > 0.1 * whole ? 1 / curvature : 0;
        alpha[m] = rho[m] * dot_over_free_unknowns(inverse, pair.step, vector);
        vector_add(vector, -alpha[m], pair.change, count);
        if (!newest_change && rho[m] > 0) {
            newest_change = pair.change;
            newest_curvature = curvature;
        }
    }
    TRY(inverse->apply_first_matrix(inverse, newest_change, newest_curvature, vector, error));
    for (size_t m = inverse->pair_count; m-- > 0;) {
        const SecantPair pair = inverse->pairs[m];
        vector_add(vector, alpha[m] - rho[m] * dot_over_free_unknowns(inverse, pair.change, vector),
                   pair.step, count);
    }
    return true;
}
