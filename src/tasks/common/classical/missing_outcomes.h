/* Finds the outcomes of one site or of a pair that never occur in the data. Only an infinite coupling
 * reproduces that. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_MISSING_OUTCOMES_H
#define QIS_TASKS_COMMON_CLASSICAL_MISSING_OUTCOMES_H

#include "base/text.h"
#include "model/problem.h"

/* Names all such sites and pairs in warnings, and sets diverges[j] for the terms concerned. Terms whose
 * coupling is NaN are ignored. */
bool missing_find(const Problem *problem, const double *couplings, bool *diverges, Notes *warnings,
                  Error *error);

#endif
