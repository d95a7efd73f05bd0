/* From the Hessian H of a fit to the covariance of its parameters: H^-1, or H^-1 Sigma H^-1 for data with the
 * covariance Sigma.
 *
 * H may have flat directions, along which the data determines nothing. A parameter that takes part in one has
 * an infinite error bar. There are two ways to find such parameters: diagonalise H and drop the flat
 * eigenvectors (Eigenbasis), or add a small number, the floor, to its diagonal and solve with it
 * (covariance_is_set_by_floor). Matrices are symmetric, row-major, and on one rank. */
#ifndef QIS_LINALG_COVARIANCE_H
#define QIS_LINALG_COVARIANCE_H

#include "linalg/small.h"

/* The eigenvectors and eigenvalues of H. The caller allocates the three arrays, zeroed, and fills `vectors`
 * and `curvatures` with small_eigen. */
typedef struct {
    size_t order;         /* the number of parameters */
    double *vectors;      /* the eigenvectors of H, one a row */
    double *curvatures;   /* the eigenvalues; infinite for a direction that is left out of the inverse */
    double *flat_weights; /* for each parameter, the sum of its squared components in the flat directions */
} Eigenbasis;

/* Declares eigenvector `a` flat, which leaves it out of the inverse. */
void eigenbasis_drop_flat(const Eigenbasis *basis, size_t a);

/* Whether the data leaves parameter j undetermined: the norm of its components in the flat directions exceeds
 * `least`. */
static inline bool eigenbasis_leaves_undetermined(const Eigenbasis *basis, size_t j, double least)
{
    return basis->flat_weights[j] > least * least;
}

/* Fills `inverse` with the sum of v v^T / curvature over the eigenvectors v. Overwrites basis->vectors. */
void eigenbasis_invert(const Eigenbasis *basis, double *inverse);

/* Whether a parameter takes part in a flat direction. `variance` is its variance after `floor` has been added
 * to its diagonal element of H. The floor alone would give the variance 1 / floor, and the test is
 * variance > 0.001 / floor. */
static inline bool covariance_is_set_by_floor(double variance, double floor)
{
    return variance * floor > 1e-3;
}

/* Replaces `matrix` with A matrix A^T, where A is `map` or its transpose. `work` has the matrix's size. */
void covariance_transform(double *matrix, const double *map, Orientation map_is, double *work, size_t order);

/* target[i][j] = source[i][j] / (scale[i] scale[j]). The rows of `source` are `stride` apart, so it may be
 * the corner of a larger matrix; it may also be `target` itself. */
void covariance_rescale(double *target, const double *source, size_t stride, const double *scale,
                        size_t order);

#endif
