/* A Bregman projection finds the matrix that meets some constraints and has the least divergence from a
 * starting matrix Y0. The divergence is defined by a convex function f with the conjugate f*
 * (model/divergence.h). Y0 may have eigenvalues on the edge of the domain of f, such as 0 for the relative
 * entropy (section 3.1 of Z. Ji's paper on Legendre-Bregman projections). Every projection keeps this edge
 * part of Y0, so the problem is restricted to the span of the other eigenvectors, the admissible subspace.
 * Only rank 0 calls these functions. Matrices are row-major. */
#ifndef QIS_ENGINE_MATRICES_SUBSPACE_H
#define QIS_ENGINE_MATRICES_SUBSPACE_H

#include "linalg/matrix.h"
#include "model/problem.h"

typedef struct {
    Pool *pool;
    const Problem *problem;
    Grid local_grid; /* a process grid of this rank alone, since these matrices are not distributed */
    size_t order;    /* the dimension of the admissible subspace */
    /* The eigenvectors of Y0, admissible ones first. Its `data` is NULL if all are admissible. */
    Matrix basis;
    double *levels;     /* the eigenvalues of Y0, admissible ones first */
    Matrix work, spare; /* scratch space */
    double *dual_start; /* K0 = f'(Y0), in the subspace */
    /* `dual_lowest` and `dual_highest` are the extreme eigenvalues of K0, and `dual_potential` is tr
     * f*(K0). */
    double dual_lowest, dual_highest, dual_potential;
    /* X0, a given matrix that meets the constraints, restricted to the subspace; or NULL. */
    double *reference;
    double reference_primal; /* tr f(X0) in the subspace, for reporting divergences from X0 */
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
