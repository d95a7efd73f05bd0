/* The filter: the function phi(a - b) = sqrt(tanh(y) / y) with y = (a - b) / 2, for two eigenvalues a and b
 * of K = -beta H, as a double Chebyshev series in a and b. Weighting the matrix elements by phi^2 turns the
 * thermal covariance of two operators into their Kubo-Mori product. */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_FILTER_H
#define QIS_ENGINE_ALGORITHMS_KUBO_FILTER_H

#include "base/pool.h"

/* Cutting off the filter's series at filter_degree changes a fitted coefficient's error bar by less than this
 * fraction. */
#define FILTER_ERROR 0.007

/* The degree at which the series can be cut off within FILTER_ERROR, given the half width of K's spectrum.
 * phi is singular at a - b = +-i pi, so the degree grows linearly with that half width. */
size_t filter_degree(double half_width);

/* Sets coefficients[m * (degree + 1) + n] to the coefficient of T_m(a) T_n(b) in phi, with a and b scaled to
 * [-1, 1]. The matrix is symmetric. */
bool filter_expand(double *coefficients, size_t degree, double half_width, Error *error);

#endif
