/* Builds the operators F_j of a problem as distributed dense matrices, restricted to the subspace of
 * subspace.h, and finds their spectra. */
#ifndef QIS_ENGINE_MATRICES_OPERATOR_MATRICES_H
#define QIS_ENGINE_MATRICES_OPERATOR_MATRICES_H

#include "engine/engine.h"
#include "engine/matrices/subspace.h"

typedef struct {
    Grid grid;
    Subspace subspace; /* used only on rank 0, and only for matrices that come from a file */
    Matrix dual;       /* K0 = f'(Y0), the constant part of K = K0 + lambda . F */
    Matrix work, vectors, spare;
    double *levels, *weights; /* the eigenvalues of K, and of the state Y */
    Pool results;             /* of the last evaluation */
    /* This rank's blocks of each F_j, one operator after another; and the same for the positive part of
     * each F_j, or NULL. */
    double *operators, *positive_parts;
} OperatorMatrices;

/* Collective. Allocates from the engine's pool, and also sets engine->spectra and engine->solver. Close
 * matrices->grid even if this fails. */
bool operator_matrices_open(OperatorMatrices *matrices, Engine *engine, Error *error);

/* A view of matrix j in `list`, which is matrices->operators or matrices->positive_parts. */
static inline Matrix operator_matrix(const OperatorMatrices *matrices, double *list, size_t j)
{
    Matrix member = matrices->dual;
    member.data = list + j * matrix_size(&member);
    return member;
}

#endif
