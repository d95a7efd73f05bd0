/* The levels of one sector, and operators in their eigenvectors. */
#ifndef QIS_ENGINE_CURVES_SUMS_LEVELS_H
#define QIS_ENGINE_CURVES_SUMS_LEVELS_H

#include "engine/curves/mount.h"
#include "engine/sectors/eigenpairs.h"
#include "engine/sparse/kernels/kernel.h"

/* A weighted sum of consecutive operators of a mount's magnet. */
typedef struct {
    size_t first, count;
    const double *weights;
} Blend;

typedef struct {
    /* Set by the caller */
    Mount *mount;
    size_t sector;
    const SparseLoops *loops;
    bool needs_diagonals;

    Pool pool;
    Grid grid;
    size_t order; /* 0 on a rank that has no part in it */
    double *energies, floor;
    double *diagonals; /* operators x order */
    Matrix vectors;    /* unless the mount commutes */
} Levels;

/* Collective over the assigned grid. Enters the sector's block, unless the mount's pivot serves. */
bool levels_find(Levels *levels, const Assignment *assignment, Blend hamiltonian, Error *error);
void levels_free(Levels *levels);

void levels_diagonal(const Levels *levels, Blend blend, double *values);
bool levels_blend_is_zero(const Levels *levels, Blend blend);

/* V^H blend V. Collective over the levels' grid. */
void levels_transform(const Levels *levels, Blend blend, Matrix *result, Matrix *spare);

#endif
