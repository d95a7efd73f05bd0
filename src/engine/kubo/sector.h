/* One sector of K and the operators in it, as an engine hands it to kubo.h. */
#ifndef QIS_ENGINE_KUBO_SECTOR_H
#define QIS_ENGINE_KUBO_SECTOR_H

#include "engine/sparse/kernels/kernel.h"
#include "engine/sparse/spectrum.h"

typedef struct {
    size_t number, rows;
    size_t parts; /* 2 if a state has a real and an imaginary row */
    double multiplicity;
    Spectrum spectrum;
    Precision precision; /* of the panels */

    const void *context;
    Apply *apply; /* K, to one vector */
    /* next = 2 gain x current - next, where x is K with its spectrum mapped to [-1, 1] */
    void (*step)(const void *context, const void *current, void *next, double gain);
    /* Adds factors[j] Fj times the vector to lane j - first, for `lanes` operators. Constants may be left
     * out. */
    void (*inject)(const void *context, size_t first, size_t lanes, const double *factors,
                   const float *vector, void *panel);
} KuboSector;

#endif
