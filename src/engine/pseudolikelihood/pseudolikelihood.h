/* The pseudolikelihood of a problem's measured shots: the product over shots and sites of
 * P(spin | all other spins). Computes the loss (minus its logarithm) with its gradient, the error bars of the
 * couplings, and a score for each term that is left out of the model, which says how strongly the data calls
 * for that term. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_PSEUDOLIKELIHOOD_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_PSEUDOLIKELIHOOD_H

#include "engine/classical/request.h"
#include "engine/engine.h"
#include "engine/pseudolikelihood/hessian.h"

/* The state that is kept between requests. The caller initialises it with zeros. */
typedef struct {
    /* The structure of the local fields (model/records/design.h). `full_design` has all terms.
     * `selected_design` lacks the terms that are left out of the model, which a coupling of NaN marks. */
    Design full_design, selected_design;
    Pool results;          /* the memory of the latest answer, freed at the next request */
    PackedShots shots;     /* the shots of the latest request */
    ShotPass pass;         /* the loss and its derivatives, summed over the shots */
    PseudoHessian hessian; /* solves linear systems with the Hessian from `pass` */
} Pseudolikelihood;

/* Collective. Answers a REQUEST_PSEUDOLIKELIHOOD (engine/classical/request.h). */
bool pseudolikelihood_answer(Pseudolikelihood *self, const Engine *engine, const EngineCall *call,
                             Error *error);

/* Estimates the core-seconds of one pass over the shots and the memory of a fit, for the command `qis plan`.
 * If the problem has no shots, only the memory of its terms is counted. */
void pseudolikelihood_plan(const Demand *demand, const Design *design, Plan *plan);

void pseudolikelihood_free(Pseudolikelihood *self);

#endif
