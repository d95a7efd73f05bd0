/* Solves A X = B for a symmetric positive definite A, by conjugate gradients with a diagonal (Jacobi)
 * preconditioner. Several right-hand sides are solved at once: they are the columns of the row-major array
 * B. */
#ifndef QIS_LINALG_CONJUGATE_GRADIENTS_H
#define QIS_LINALG_CONJUGATE_GRADIENTS_H

#include "base/pool.h"

typedef struct {
    /* `order` is the number of unknowns and `width` the number of right-hand sides: A is order x order, and B
     * is order x width. */
    size_t order, width;
    void *context; /* passed to `apply` */
    /* Computes products = A vectors, for order x width arrays. */
    bool (*apply)(void *context, const double *vectors, double *products, Error *error);
    /* The diagonal of the preconditioner D. An infinite element leaves its row out of the system. */
    const double *diagonal;
    /* The largest accepted |residual| / |right-hand side|, in the norm |r|^2 = r . D^-1 r. */
    double tolerance;
    /* The limit on the number of iterations. */
    size_t most_steps;
} LinearSystem;

/* Replaces the right-hand sides B, in `rights`, with the solutions X. `worst_residual` gets the largest
 * relative residual, which is above the tolerance if the steps ran out. */
bool conjugate_gradients_solve(const LinearSystem *system, double *rights, double *worst_residual,
                               Error *error);

#endif
