/* The extended domain of the paper's section 3.1. Where Y0 has eigenvalues on the edge of the domain,
 * every projection keeps them, and the problem lives on the rest of the space. Rank 0 alone does this.
 * Matrices are row-major. */
#ifndef QIS_ENGINE_MATRICES_SUBSPACE_H
#define QIS_ENGINE_MATRICES_SUBSPACE_H

#include "linalg/matrix.h"
#include "model/problem.h"

typedef struct {
    Pool pool;
    const Problem *problem;
    Grid alone;
    size_t order;   /* of the admissible subspace */
    Matrix basis;   /* the eigenvectors of Y0, the admissible ones first; no data if those are all */
    double *levels; /* of Y0, in that order */
    Matrix work, spare;
    double *dual; /* K0 = f'(Y0), in the subspace */
    double dual_lowest, dual_highest, dual_potential;
    double *reference;       /* X0 in the subspace, or NULL */
    double reference_primal; /* its tr f */
} Subspace;

/* Refuses spectra outside the domain, and an infinite D(X0, Y0). */
bool subspace_open(Subspace *subspace, const Problem *problem, Error *error);
void subspace_close(Subspace *subspace);

/* A matrix's block in the subspace, valid until the next call, and its inner product with Y0's edge part. */
const double *subspace_compress(Subspace *subspace, const double *whole, double *edge_part);

/* The direct sum of a block and Y0's edge part. */
void subspace_expand(Subspace *subspace, const double *block, double *whole);

#endif
