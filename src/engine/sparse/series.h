/* exp(rate (x - 1)) on [-1, 1] as a Chebyshev series: the coefficients are scaled Bessel functions. */
#ifndef QIS_ENGINE_SPARSE_SERIES_H
#define QIS_ENGINE_SPARSE_SERIES_H

#include "base/pool.h"

typedef struct {
    double *coefficients; /* grows in the pool */
    size_t degree;
    double tail; /* bounds the error everywhere */
} ChebyshevSeries;

/* The lowest degree whose tail is at most `tolerance`. */
bool series_expand(ChebyshevSeries *series, Pool *pool, double rate, double tolerance, Error *error);

#endif
