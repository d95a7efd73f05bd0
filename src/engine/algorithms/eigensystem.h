/* Exact diagonalisation: all eigenvalues, and if wanted all eigenvectors, of an operator in one sector. The
 * dense matrices are distributed over a grid of ranks, and every call is collective over that grid. */
#ifndef QIS_ENGINE_ALGORITHMS_EIGENSYSTEM_H
#define QIS_ENGINE_ALGORITHMS_EIGENSYSTEM_H

#include "engine/sector/sector.h"
#include "linalg/eigensolvers/eigensolver.h"

/* The sum over i < count of weights[i] O_(first + i), for the basic operators O_o of sector.h. */
typedef struct {
    size_t first, count;
    const double *weights;
} LinearCombination;

typedef struct {
    /* Set by the caller */
    Sector *sector; /* after sector_select; it must have at least one basis state */
    Grid grid;
    const Eigensolver *solver; /* for a grid with a BLACS context; any other grid gets LAPACK */

    Pool pool;      /* holds `levels` and `vectors`; the caller frees it */
    double *levels; /* the eigenvalues, ascending */
    Matrix vectors; /* the eigenvectors, as columns */
} Eigensystem;

/* Diagonalises the combination: sets `levels`, and with `needs_vectors` also `vectors`. */
bool eigensystem_solve(Eigensystem *eigen, LinearCombination combination, bool needs_vectors, Error *error);

/* Is called with a panel of eigenvectors, which it may overwrite. panel[row * DOUBLE_LANES + i] is a
 * component of eigenvector number states[i] for i < count, and is zero for the other i. */
typedef void EigenvectorVisitor(void *context, double *panel, const size_t *states, size_t count);

/* Passes all eigenvectors to `visit`, a panel at a time. Each eigenvector goes to exactly one rank. */
bool eigensystem_visit(const Eigensystem *eigen, EigenvectorVisitor *visit, void *context, Error *error);

/* result = V^H combination V, for the eigenvectors V. `spare` is overwritten. */
void eigensystem_transform(const Eigensystem *eigen, LinearCombination combination, Matrix *result,
                           Matrix *spare);

#endif
