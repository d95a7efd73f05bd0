/* The pseudolikelihood of a problem's records, the product over shots and sites of P(spin | all other
 * spins). Computes its loss and gradient, the scores of the terms that are left out, and error bars. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_PSEUDOLIKELIHOOD_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_PSEUDOLIKELIHOOD_H

#include "engine/classical/request.h"
#include "engine/engine.h"
#include "engine/pseudolikelihood/hessian.h"

/* Initialise it with zeros. */
typedef struct {
    Design whole, chosen;
    Pool results;
    ShotPass pass;
    PseudoHessian hessian;
} Pseudolikelihood;

/* Collective. */
bool pseudolikelihood_answer(Pseudolikelihood *self, const Engine *engine, const EngineCall *call,
                             Error *error);

/* The work of one pass over the shots and the memory of a fit, for qis plan. A problem without shots has only
 * the memory of its terms. */
void pseudolikelihood_plan(const Demand *demand, const Design *design, Plan *plan);

void pseudolikelihood_free(Pseudolikelihood *self);

#endif
