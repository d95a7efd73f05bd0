/* Solving with the pseudolikelihood's Hessian: by Cholesky's method for few terms, and else by conjugate
 * gradients on its blocks, which need no memory for pairs of terms. Without blocks, only its centred diagonal
 * is known. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_HESSIAN_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_HESSIAN_H

#include "engine/pseudolikelihood/pass.h"

enum { MOST_FACTORISED_TERMS = 2500 };

typedef struct {
    Pool pool;
    const Design *design;
    const double *blocks;
    double *means;    /* of each slot's feature, as its site weighs the shots */
    double *added;    /* to each term's curvature: its prior, and a floor that keeps it above rounding */
    double *floors;   /* that alone */
    double *scales;   /* each term's largest weight */
    double *diagonal; /* of the centred couplings; infinite for a term that is left out */

    size_t active, *rows; /* of each term in the factor */
    double *factor;       /* or NULL */
} PseudoHessian;

/* After the pass, which must have its means. Free the pool also if this fails. */
bool pseudo_hessian_open(PseudoHessian *self, const ShotPass *pass, const Problem *problem,
                         const double *couplings, Error *error);

/* For a table with a row for each term. `shortfall` gets the relative residual. */
bool pseudo_hessian_solve(PseudoHessian *self, double *rights, size_t width, double *shortfall, Error *error);

#endif
