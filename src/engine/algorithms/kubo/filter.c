#include "engine/algorithms/kubo/filter.h"

#include <math.h>

#include "linalg/small.h"

/* At this degree the series is off by 3% at its worst pair of eigenvalues, but the errors alternate in
 * sign. */
size_t filter_degree(double half_width)
{
    return (size_t)(0.85 * half_width + 2.5);
}

/* The coefficients come from Gauss-Chebyshev quadrature in both variables. */
bool filter_expand(double *coefficients, size_t degree, double half_width, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t order = degree + 1, nodes = order + order / 2 + 4;
    double *values = ALLOC(&scratch, double, nodes *nodes), *cosines = ALLOC(&scratch, double, order *nodes),
           *half_done = ALLOC(&scratch, double, order *nodes), *levels = ALLOC(&scratch, double, nodes);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < nodes; i++) {
        const double angle = M_PI * ((double)i + 0.5) / (double)nodes;
        levels[i] = half_width * cos(angle);
        for (size_t n = 0; n < order; n++)
            cosines[n * nodes + i] = (n ? 2 : 1) * cos((double)n * angle) / (double)nodes;
        for (size_t k = 0; k <= i; k++) {
            const double y = (levels[i] - levels[k]) / 2;
            values[i * nodes + k] = values[k * nodes + i] = fabs(y) < 1e-8 ? 1 : sqrt(tanh(y) / y);
        }
    }
    small_product(half_done, cosines, values, order, nodes, nodes);
    for (size_t i = 0; i < order * order; i++)
        coefficients[i] = 0;
    small_add_table(coefficients, 1, half_done, order, cosines, order, nodes);
    return true;
}
