#include "engine/sparse/series.h"

#include "base/vector.h"

bool series_expand(ChebyshevSeries *series, Pool *pool, double rate, double tolerance, Error *error)
{
    const size_t count = 40 + (size_t)(14 * sqrt(rate));
    TRY(RESERVE(pool, series->coefficients, count, error));
    double *coefficients = series->coefficients;

    /* The ratios I_n / I_(n-1) are stable downwards, and the coefficients add up to one. */
    double ratio = 0;
    for (size_t n = count - 1; n > 0; n--)
        coefficients[n] = ratio = rate / (2 * (double)n + rate * ratio);
    coefficients[0] = 1;
    coefficients[1] *= 2;
    double sum = 1;
    for (size_t n = 1; n < count; n++)
        sum += coefficients[n] *= coefficients[n - 1];
    vector_scale(coefficients, 1 / sum, count);

    series->tail = 0;
    for (series->degree = count - 1;
         series->degree > 0 && series->tail + coefficients[series->degree] <= tolerance;)
        series->tail += coefficients[series->degree--];
    return true;
}
