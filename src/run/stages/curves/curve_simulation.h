/* The curve of a given model. */
#ifndef QIS_RUN_STAGES_CURVES_CURVE_SIMULATION_H
#define QIS_RUN_STAGES_CURVES_CURVE_SIMULATION_H

#include "engine/evaluator.h"
#include "method/stopping.h"
#include "run/stages/curves/refinement.h"

bool curve_simulation_run(Record *record, const Evaluator *evaluator, Status *status, Notes *warnings,
                          Error *error);

#endif
