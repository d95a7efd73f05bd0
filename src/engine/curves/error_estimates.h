/* Estimates the errors of a curve's two approximations: the linked-cluster expansion and the powder average.
 */
#ifndef QIS_ENGINE_CURVES_ERROR_ESTIMATES_H
#define QIS_ENGINE_CURVES_ERROR_ESTIMATES_H

#include "engine/curves/curve_engine.h"
#include "engine/curves/sums/boltzmann_sums.h"

/* One pass of an evaluation with a single set of parameters, after the sums of all ranks have been added. */
typedef struct {
    const Engine *engine;
    const Curves *curves;     /* with the fields of this pass */
    const bool *is_computed;  /* for each point */
    const double *rows;       /* the value of every row of the model */
    const double *parameters; /* of those, the free couplings and then the free g factors */
    const BoltzmannSums *sums;
} SummedPass;

/* Sets the errors of the points that the pass has computed, as those of their thermal functions. */
bool estimate_errors(const SummedPass *pass, double *order_errors, double *powder_errors, Error *error);

#endif
