/* Solves linear systems with the Hessian of the loss (minus the log pseudolikelihood). The Hessian is a sum
 * of one block for each site (blocks.h). For few terms it is assembled and factorised by Cholesky's method.
 * Otherwise conjugate gradients work on the blocks, which needs no terms x terms matrix. If the blocks were
 * not computed, the Hessian is approximated by its diagonal in the centred couplings
 * (engine/classical/centring.h). */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_HESSIAN_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_HESSIAN_H

#include "engine/pseudolikelihood/pass.h"

/* Cholesky factorisation is used if the model has at most this many terms. */
enum { MOST_FACTORISED_TERMS = 2500 };

typedef struct {
    Pool *pool;
    const Design *design;
    const double *blocks; /* the sites' blocks, one after another, or NULL */
    /* The means <f> that centre the couplings, one for each slot. A slot is a site together with a product f
     * of other spins in its local field (model/records/design.h). In the mean, a shot is weighted by the
     * second derivative of the loss by the local field on the slot's site. */
    double *feature_means;
    /* What is added to the Hessian's diagonal element for term j: floors[j], plus the inverse variance of the
     * Gaussian prior on its coupling. */
    double *diagonal_shifts;
    /* for each term, a tiny number that keeps its diagonal element above rounding error */
    double *floors;
    /* For each term, the largest |coefficient| among its products of spins. */
    double *largest_coefficients;
    /* The Hessian's diagonal in the centred couplings; infinite for a term that is left out of the model. */
    double *diagonal;

    /* The number of terms that are not left out of the model, and each term's row in `cholesky_factor`
     * (SIZE_MAX if it is left out). */
    size_t active_count, *rows;
    double *cholesky_factor; /* the factorised Hessian; NULL until a solve has needed it */
    bool is_indefinite;      /* the factorisation has needed a large shift of the diagonal */
} PseudoHessian;

/* Prepares the Hessian from the sums of a pass over the shots, for which pass_run must have been called. The
 * memory comes from pass->pool. */
bool pseudo_hessian_open(PseudoHessian *self, const ShotPass *pass, const Problem *problem,
                         const double *couplings, Error *error);

/* Solves for the right-hand sides in the columns of `right_sides`, a terms x vector_count matrix, and
 * replaces them with the solutions. `residual` gets the largest relative residual of conjugate gradients, or
 * 0 if they were not used. */
bool pseudo_hessian_solve(PseudoHessian *self, double *right_sides, size_t vector_count, double *residual,
                          Error *error);

#endif
