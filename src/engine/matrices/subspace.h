/* Handles a starting matrix Y0 with eigenvalues on the edge of the domain of the convex function f, such
 * as 0 for the relative entropy (the extended domain of section 3.1 of Z. Ji's paper on Legendre-Bregman
 * projections). Every projection keeps this edge part of Y0, so the problem is restricted to the span of the
 * other eigenvectors, the admissible subspace. Only rank 0 calls these functions. Matrices are row-major. */
#ifndef QIS_ENGINE_MATRICES_SUBSPACE_H
#define QIS_ENGINE_MATRICES_SUBSPACE_H

#include "linalg/matrix.h"
#include "model/problem.h"

typedef struct {
    Pool *pool;
    const Problem *problem;
    Grid alone;
    size_t order;   /* the dimension of the admissible subspace */
    Matrix basis;   /* the eigenvectors of Y0, admissible ones first; without data if all are admissible */
    double *levels; /* the eigenvalues of Y0, in the same order */
    Matrix work, spare;
    double *dual; /* K0 = f'(Y0), in the subspace */
    /* The lowest and the highest eigenvalue of K0, and tr f*(K0). */
    double dual_lowest, dual_highest, dual_potential;
    double *reference;       /* the reference matrix X0 in the subspace, or NULL */
    double reference_primal; /* tr f(X0) in the subspace */
} Subspace;

/* Finds the subspace, with memory from `pool`. Refuses X0 or Y0 with eigenvalues outside the domain, and an
 * infinite divergence D(X0, Y0). */
bool subspace_open(Subspace *subspace, const Problem *problem, Pool *pool, Error *error);

/* Returns the block of the matrix `whole` in the subspace, which is valid until the next call. `edge_part`
 * gets the inner product of `whole` with the edge part of Y0. */
const double *subspace_compress(Subspace *subspace, const double *whole, double *edge_part);

/* Sets `whole` to the direct sum of a block in the subspace and the edge part of Y0, in the original
 * basis. */
void subspace_expand(Subspace *subspace, const double *block, double *whole);

#endif
