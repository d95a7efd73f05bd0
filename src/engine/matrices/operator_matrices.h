/* Builds the operators F_j of a problem as distributed dense matrices, and finds their spectra. The problem
 * is to project a starting matrix Y0 under the Bregman divergence of a convex function f
 * (model/divergence.h). Matrices from a file are restricted to the subspace in which the projection can
 * change Y0 (subspace.h). */
#ifndef QIS_ENGINE_MATRICES_OPERATOR_MATRICES_H
#define QIS_ENGINE_MATRICES_OPERATOR_MATRICES_H

#include "engine/engine.h"
#include "engine/matrices/subspace.h"

typedef struct {
    Grid grid;                   /* the ranks over which each matrix is distributed */
    Subspace subspace;           /* used only on rank 0, and only for matrices that come from a file */
    Matrix dual_start;           /* K0 = f'(Y0), the constant part of K = K0 + lambda . F */
    Matrix work, vectors, spare; /* `vectors` holds the eigenvectors of K; the others are scratch space */
    /* `levels` holds the eigenvalues of K, and `weights` the eigenvalues of the state Y = (f')^-1(K). */
    double *levels, *weights;
    Pool results; /* the memory for the results of the last evaluation */
    /* `operators` holds this rank's part of each matrix F_j, one after another. `positive_parts` holds in the
     * same way each F_j with its negative eigenvalues set to 0, or is NULL. */
    double *operators, *positive_parts;
} OperatorMatrices;

/* Collective. Allocates from the engine's pool, and also sets engine->spectra and engine->solver. Close
 * matrices->grid even if this fails. */
bool operator_matrices_open(OperatorMatrices *matrices, Engine *engine, Error *error);

/* A view of matrix j in `list`, which is matrices->operators or matrices->positive_parts. */
static inline Matrix operator_matrix(const OperatorMatrices *matrices, double *list, size_t j)
{
    Matrix matrix_j = matrices->dual_start;
    matrix_j.data = list + j * matrix_size(&matrix_j);
    return matrix_j;
}

#endif
