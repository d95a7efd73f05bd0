/* Error bars of the couplings from the sandwich formula for their covariance, H^-1 V H^-1. H is the Hessian
 * of the loss (minus the log pseudolikelihood), and V is the sum over shots of g g^T, where g is the gradient
 * of one shot's loss. To save time, the distinct shots are divided into groups. The gradients in a group are
 * added with random signs, and each group takes one linear solve with H. An error bar then has the relative
 * error 1 / sqrt(2 * groups), or none if no group has more than one member. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_SANDWICH_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_SANDWICH_H

#include "engine/classical/request.h"
#include "engine/pseudolikelihood/hessian.h"

/* Collective. Fills in the error bars of `result`, and the covariance if the request wants it. On every rank,
 * `pass` must already have summed the Hessian (pass_run with wants_blocks), and pseudo_hessian_open must have
 * made `hessian` from those sums. The arrays of the result are allocated from pass->pool. */
bool sandwich_find(ShotPass *pass, PseudoHessian *hessian, ClassicalRequest request, const Comm *comm,
                   ClassicalResult *result, Error *error);

#endif
