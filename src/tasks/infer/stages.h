/* A fit is four stages: solve, refit, error bars and validation. Each decides from the record alone whether
 * it is done, so a resumed run passes through those that are. */
#ifndef QIS_TASKS_INFER_STAGES_H
#define QIS_TASKS_INFER_STAGES_H

#include "stats/refit.h"
#include "tasks/infer/expansion/expanded_fit.h"

/* Removes results that the stages will give anew. `expanded` is NULL unless the engine is the expansion. */
bool fit_open(Solver *solver, Refit *refit, ExpandedFit *expanded, Search *search, const Settings *settings,
              Record *record, Error *error);

bool fit_run(const Solver *solver, const Refit *refit, ExpandedFit *expanded, const Evaluator *evaluator,
             Status *status, Notes *warnings, Error *error);

#endif
