/* phi(a - b) = sqrt(tanh(y) / y) with y = (a - b) / 2, for two levels a and b, as a Chebyshev series in both.
 */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_FILTER_H
#define QIS_ENGINE_ALGORITHMS_KUBO_FILTER_H

#include "base/pool.h"

/* The series changes an error bar by less than this share. */
#define FILTER_ERROR 0.007

/* phi has poles at +-i pi, so the degree grows with the spectrum's half width. */
size_t filter_degree(double half_width);

/* Fills a symmetric matrix of order degree + 1. */
bool filter_expand(double *coefficients, size_t degree, double half_width, Error *error);

#endif
