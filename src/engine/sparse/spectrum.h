/* The ends of a sector's spectrum. A Chebyshev series' error is relative to exp of the upper one. */
#ifndef QIS_ENGINE_SPARSE_SPECTRUM_H
#define QIS_ENGINE_SPARSE_SPECTRUM_H

#include "engine/sparse/stencil.h"

typedef struct {
    double bottom, top;
    double mean_weight; /* a low estimate of the mean of exp(level - top) */
} Spectrum;

/* Certain but loose: the sum of the absolute weights. */
Spectrum spectrum_from_weights(const double *weights, size_t count);

/* Narrows it by the Lanczos method, which is very likely right, but not certainly. `work` has 3 vectors. */
bool spectrum_tighten(Spectrum *spectrum, const Stencil *stencil, const double *table, double *work,
                      Error *error);

#endif
