/* The pseudolikelihood of a problem's records, the product over shots and sites of P(spin | all other
 * spins). Computes its loss and gradient, the scores of the terms that are left out, and error bars. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_PSEUDOLIKELIHOOD_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_PSEUDOLIKELIHOOD_H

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
bool pseudolikelihood_inquire(Pseudolikelihood *self, const Engine *engine, const double *couplings,
                              Inquiry inquiry, Findings *findings, Error *error);
void pseudolikelihood_free(Pseudolikelihood *self);

#endif
