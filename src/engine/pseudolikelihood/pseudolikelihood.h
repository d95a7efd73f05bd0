/* Answers the inquiries about the pseudolikelihood of a problem's records. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_PSEUDOLIKELIHOOD_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_PSEUDOLIKELIHOOD_H

#include "engine/classical/inquiry.h"
#include "engine/engine.h"
#include "engine/pseudolikelihood/hessian.h"

/* All zeros at first. */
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
