/* Error bars by H^-1 V H^-1, where V sums the squares of the shots' gradients. The rows are dealt into groups
 * with random signs, and each group takes one solve. That errs by 1 / sqrt(2 groups), and not at all if each
 * row has its own. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_SANDWICH_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_SANDWICH_H

#include "engine/classical/inquiry.h"
#include "engine/pseudolikelihood/hessian.h"

/* Collective. Every rank has the pass and its Hessian, with blocks. The findings' arrays come from the pool.
 */
bool sandwich_find(ShotPass *pass, PseudoHessian *hessian, Inquiry inquiry, const Comm *comm, Pool *pool,
                   Findings *findings, Error *error);

#endif
