/* The function phi(a - b) = sqrt(tanh(y) / y) with y = (a - b) / 2, for two eigenvalues a and b of K, as a
 * double Chebyshev series in a and b. Its square turns a thermal covariance into the Kubo-Mori product. */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_FILTER_H
#define QIS_ENGINE_ALGORITHMS_KUBO_FILTER_H

#include "base/pool.h"

/* Cutting off the series changes an error bar by less than this fraction. */
#define FILTER_ERROR 0.007

/* The degree needed. phi is singular at +-i pi, so the degree grows linearly with the spectrum's half
 * width. */
size_t filter_degree(double half_width);

/* Fills in the coefficients of T_m(a) T_n(b), a symmetric matrix of order degree + 1. */
bool filter_expand(double *coefficients, size_t degree, double half_width, Error *error);

#endif
