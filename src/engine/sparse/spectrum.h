/* The ends of a sector's spectrum. A Chebyshev series' error is relative to exp of the upper one. */
#ifndef QIS_ENGINE_SPARSE_SPECTRUM_H
#define QIS_ENGINE_SPARSE_SPECTRUM_H

#include <math.h>

#include "comm/comm.h"
#include "model/blocks/sparse.h"

typedef struct {
    double bottom, top;
    double mean_weight; /* a low estimate of the mean of exp(level - top) */
} Spectrum;

static inline double spectrum_half_width(Spectrum spectrum)
{
    return fmax((spectrum.top - spectrum.bottom) / 2, 1e-6);
}

/* Certain but loose: the sum of the absolute weights. */
Spectrum spectrum_from_weights(const double *weights, size_t count);

/* Likewise, by Gershgorin's circles. */
Spectrum spectrum_from_sparse(const Sparse *matrix);

/* Narrows it by the Lanczos method, which is very likely right, but not certainly. `work` has 3 vectors. */
typedef void Apply(const void *context, const double *vector, double *image);
bool spectrum_tighten(Spectrum *spectrum, Apply *apply, const void *context, size_t rows, double *work,
                      Error *error);

/* The same, where each rank of a team has so many rows. Collective. */
bool spectrum_tighten_in_team(Spectrum *spectrum, Apply *apply, const void *context, size_t rows,
                              const Comm *team, double *work, Error *error);

#endif
