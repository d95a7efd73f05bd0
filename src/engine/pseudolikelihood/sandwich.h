/* Error bars of the pseudolikelihood by the sandwich formula H^-1 V H^-1, where V is the sum over shots of
 * g g^T, and g is a shot's gradient. The rows of the records are summed in groups with random signs, and
 * each group takes one solve. An error bar then has the relative error 1 / sqrt(2 groups), or none if each
 * row is a group of its own. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_SANDWICH_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_SANDWICH_H

#include "engine/classical/request.h"
#include "engine/pseudolikelihood/hessian.h"

/* Collective. Every rank must have the pass and its Hessian, with blocks. The arrays of the result are
 * allocated from the pass's pool. */
bool sandwich_find(ShotPass *pass, PseudoHessian *hessian, ClassicalRequest request, const Comm *comm,
                   ClassicalResult *result, Error *error);

#endif
