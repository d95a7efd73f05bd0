/* The operators of a problem as block-cyclic matrices, in the admissible subspace. Collective. */
#ifndef QIS_ENGINE_MATRICES_OPERATOR_MATRICES_H
#define QIS_ENGINE_MATRICES_OPERATOR_MATRICES_H

#include "engine/engine.h"
#include "engine/matrices/subspace.h"

typedef struct {
    Grid grid;
    Subspace subspace; /* on rank 0, for matrices from a file */
    Matrix dual;       /* K0 */
    Matrix work, vectors, spare;
    double *levels;
    double *operators, *positive_parts; /* this rank's blocks, one operator after the other */
} OperatorMatrices;

/* Also fills the engine's spectra and solver. Close it also if this fails. */
bool operator_matrices_open(OperatorMatrices *matrices, Engine *engine, Error *error);
void operator_matrices_close(OperatorMatrices *matrices);

/* Member j of matrices->operators or matrices->positive_parts. */
static inline Matrix operator_matrix(const OperatorMatrices *matrices, double *list, size_t j)
{
    Matrix member = matrices->dual;
    member.data = list + j * matrix_size(&member);
    return member;
}

#endif
