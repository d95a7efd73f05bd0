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
    /* The caller sets these three */
    Sector *sector;            /* a sector that has been selected, and has at least one basis state */
    Grid grid;                 /* the ranks over which the matrices are distributed */
    const Eigensolver *solver; /* is used if the grid has a BLACS context; otherwise LAPACK is used */

    Pool pool;      /* holds `levels` and `vectors`; the caller frees it */
    double *levels; /* the eigenvalues, ascending */
    Matrix vectors; /* the eigenvectors, as columns */
} Eigensystem;

/* Diagonalises the combination: sets `levels`, and with `needs_vectors` also `vectors`. */
bool eigensystem_solve(Eigensystem *eigen, LinearCombination combination, bool needs_vectors, Error *error);

/* Is called with a panel of `count` eigenvectors side by side, which it may overwrite. For i < count,
 * panel[row * DOUBLE_LANES + i] is component `row` of eigenvector number states[i]. The rest is zero. */
typedef void EigenvectorVisitor(void *context, double *panel, const size_t *states, size_t count);

/* Passes all eigenvectors to `visit`, a panel at a time. Each eigenvector goes to exactly one rank. */
bool eigensystem_visit(const Eigensystem *eigen, EigenvectorVisitor *visit, void *context, Error *error);

/* Adds the operator `combination` to a dense matrix, in the sector's own basis. */
void eigensystem_add_operator(const Eigensystem *eigen, LinearCombination combination, Matrix *matrix);

/* Writes the operator `combination` in the eigenbasis: result = V^H combination V, where V has the
 * eigenvectors as columns. `spare` is scratch space. */
void eigensystem_transform(const Eigensystem *eigen, LinearCombination combination, Matrix *result,
                           Matrix *spare);

#endif
