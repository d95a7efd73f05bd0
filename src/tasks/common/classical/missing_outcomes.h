/* Finds the outcomes of one spin, or of a pair of spins, that never occur in the data. Only an infinite field
 * or coupling gives an outcome the probability zero. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_MISSING_OUTCOMES_H
#define QIS_TASKS_COMMON_CLASSICAL_MISSING_OUTCOMES_H

#include "base/text.h"
#include "model/problem.h"

/* Warns of all sites and pairs with a missing outcome, and sets diverges[j] for each term j whose coupling is
 * therefore infinite. Terms whose coupling is NaN are not in the model, and are ignored. */
bool missing_outcomes_find(const Problem *problem, const double *couplings, bool *diverges, Notes *warnings,
                           Error *error);

#endif
