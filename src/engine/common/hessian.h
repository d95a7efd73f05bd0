/* The exact Hessian of tr f*(K) from the eigenvectors of K (Daleckii-Krein; for exp, Kubo-Mori):
 *   H_ij = sum over levels a, b of Re(Fi_ab Fj_ba) times the divided difference of (f*)' at a and b. */
#ifndef QIS_ENGINE_COMMON_HESSIAN_H
#define QIS_ENGINE_COMMON_HESSIAN_H

#include "linalg/matrix.h"
#include "model/divergences/divergence.h"

typedef struct {
    size_t count;
    /* matrix += weight * Fj */
    void (*add)(const void *context, size_t j, double weight, Matrix *matrix);
    const void *context;
} OperatorSource;

/* Collective over the grid. Adds this rank's part; it needs memory for count + 2 matrices. */
bool hessian_add(double *hessian, const OperatorSource *operators, const Matrix *vectors,
                 const double *levels, const Divergence *divergence, Error *error);

#endif
