/* Solves linear systems with the Hessian of the pseudolikelihood: by Cholesky factorisation for few terms,
 * and otherwise by conjugate gradients on the sites' blocks, which needs no terms x terms matrix. If the
 * blocks were not computed, the diagonal in the centred couplings (engine/classical/centring.h)
 * approximates the Hessian. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_HESSIAN_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_HESSIAN_H

#include "engine/pseudolikelihood/pass.h"

enum { MOST_FACTORISED_TERMS = 2500 };

typedef struct {
    Pool *pool;
    const Design *design;
    const double *blocks;
    double *means;    /* the mean of each slot's feature, with the shots weighted by the site's curvature */
    double *added;    /* what is added to each diagonal element: the prior's precision and the floor */
    double *floors;   /* the floor alone, which keeps the element above rounding error */
    double *scales;   /* the largest |weight| among each term's products */
    double *diagonal; /* in the centred couplings; infinite for a term that is left out */

    size_t active, *rows; /* the number of terms in the model, and each term's row in `factor` */
    double *factor;       /* the Cholesky factor, or NULL before the first solve */
} PseudoHessian;

/* The pass must have been run. Its pool gives the memory. */
bool pseudo_hessian_open(PseudoHessian *self, const ShotPass *pass, const Problem *problem,
                         const double *couplings, Error *error);

/* Replaces the `width` right-hand sides, the columns of a terms x width table, with the solutions.
 * `residual` gets the largest relative residual of conjugate gradients, or 0. */
bool pseudo_hessian_solve(PseudoHessian *self, double *rights, size_t width, double *residual, Error *error);

#endif
