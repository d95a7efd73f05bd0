/* The exact Hessian of tr f*(K) with respect to lambda, from the eigenvectors of K = lambda . F. Here f* is
 * the convex conjugate of the function f that defines a divergence (model/divergence.h); for thermal states
 * f* = exp. With g = (f*)' and the eigenvalues k_a of K, the Daleckii-Krein formula is H_ij = sum_ab
 * Re(<a|F_i|b><b|F_j|a>) (g(k_a) - g(k_b)) / (k_a - k_b). For f* = exp this is the Kubo-Mori product. */
#ifndef QIS_ENGINE_COMMON_HESSIAN_H
#define QIS_ENGINE_COMMON_HESSIAN_H

#include "linalg/matrix.h"
#include "model/divergence.h"

/* Supplies the `count` operators F_j as matrices, one at a time. */
typedef struct {
    size_t count;
    /* matrix += weight * F_j */
    void (*add)(const void *context, size_t j, double weight, Matrix *matrix);
    const void *context;
} OperatorSource;

/* Adds this rank's part of the Hessian, given the eigenvectors of K in `vectors` and its eigenvalues in
 * `levels`. All ranks that share `vectors` must call it. It needs memory for operators->count + 2
 * matrices. */
bool hessian_add(double *hessian, const OperatorSource *operators, const Matrix *vectors,
                 const double *levels, const Divergence *divergence, Error *error);

#endif
