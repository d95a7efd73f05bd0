/* The exact Hessian of tr f*(K) from the eigenvectors of K = lambda . F, where f* is the convex conjugate
 * of a divergence's function (the Daleckii-Krein formula; for f* = exp, the Kubo-Mori product):
 * H_ij = sum over eigenstates a, b of Re(<a|F_i|b><b|F_j|a>) times the divided difference of (f*)' at
 * their eigenvalues. */
#ifndef QIS_ENGINE_COMMON_HESSIAN_H
#define QIS_ENGINE_COMMON_HESSIAN_H

#include "linalg/matrix.h"
#include "model/divergence.h"

typedef struct {
    size_t count;
    /* matrix += weight * Fj */
    void (*add)(const void *context, size_t j, double weight, Matrix *matrix);
    const void *context;
} OperatorSource;

/* Collective over the grid. Adds this rank's part of the Hessian, using memory for count + 2 matrices. */
bool hessian_add(double *hessian, const OperatorSource *operators, const Matrix *vectors,
                 const double *levels, const Divergence *divergence, Error *error);

#endif
