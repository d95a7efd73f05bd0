/* Exact diagonalisation: all eigenvalues, and if wanted all eigenvectors, of an operator in one sector. The
 * dense matrices are distributed over a grid of ranks, and every call is collective over that grid. */
#ifndef QIS_ENGINE_ALGORITHMS_EIGENSYSTEM_H
#define QIS_ENGINE_ALGORITHMS_EIGENSYSTEM_H

#include "engine/sector/sector.h"
#include "linalg/eigensolvers/eigensolver.h"

/* The sum of weights[i] times the sector's basic operator first + i, for i < count. */
typedef struct {
    size_t first, count;
    const double *weights;
} LinearCombination;

typedef struct {
    /* Set by the caller */
    Sector *sector; /* selected, and not empty */
    Grid grid;
    const Eigensolver *solver; /* for a grid with a BLACS context; any other grid gets LAPACK */

    Pool pool;      /* the caller frees it */
    double *levels; /* the eigenvalues, ascending */
    Matrix vectors; /* the eigenvectors, as columns */
} Eigensystem;

bool eigensystem_solve(Eigensystem *eigen, LinearCombination combination, bool needs_vectors, Error *error);

/* Gets a panel of eigenvectors, which it may overwrite. Lane i holds the eigenvector states[i], for i <
 * count, and the other lanes are zero. */
typedef void EigenvectorVisitor(void *context, double *panel, const size_t *states, size_t count);

/* Each eigenvector is visited once, on one rank. */
bool eigensystem_visit(const Eigensystem *eigen, EigenvectorVisitor *visit, void *context, Error *error);

/* result = V^H combination V, for the eigenvectors V. `spare` is overwritten. */
void eigensystem_transform(const Eigensystem *eigen, LinearCombination combination, Matrix *result,
                           Matrix *spare);

#endif
