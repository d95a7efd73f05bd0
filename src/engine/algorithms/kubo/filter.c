#include "engine/algorithms/kubo/filter.h"

#include <math.h>

#include "linalg/small.h"

/* At this degree the series for phi(a - b) = sqrt(tanh(y) / y), with y = (a - b) / 2, is off by 3% at its
 * worst pair of eigenvalues. The errors alternate in sign, so they largely cancel in a sum over the pairs. */
size_t filter_degree(double half_width)
{
    return (size_t)(0.85 * half_width + 2.5);
}

/* The coefficients come from Gauss-Chebyshev quadrature in both variables. */
bool filter_expand(double *coefficients, size_t degree, double half_width, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t order = degree + 1, node_count = order + order / 2 + 4;
    double *values = ALLOC(&scratch, double, node_count *node_count),
           *cosines = ALLOC(&scratch, double, order *node_count),
           *half_transformed = ALLOC(&scratch, double, order *node_count),
           *levels = ALLOC(&scratch, double, node_count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < node_count; i++) {
        const double angle = M_PI * ((double)i + 0.5) / (double)node_count;
        levels[i] = half_width * cos(angle);
        for (size_t n = 0; n < order; n++)
            cosines[n * node_count + i] = (n ? 2 : 1) * cos((double)n * angle) / (double)node_count;
        for (size_t k = 0; k <= i; k++) {
            const double y = (levels[i] - levels[k]) / 2;
            values[i * node_count + k] = values[k * node_count + i] = fabs(y) < 1e-8 ? 1 : sqrt(tanh(y) / y);
        }
    }
    small_product(half_transformed, cosines, values, order, node_count, node_count);
    for (size_t i = 0; i < order * order; i++)
        coefficients[i] = 0;
    small_add_table(coefficients, 1, half_transformed, order, cosines, order, node_count);
    return true;
}
