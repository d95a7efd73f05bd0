/* The stages that rest on the pseudolikelihood. */
#ifndef QIS_TASKS_LEARN_PSEUDOLIKELIHOOD_FIT_H
#define QIS_TASKS_LEARN_PSEUDOLIKELIHOOD_FIT_H

#include "tasks/common/classical/state.h"

/* Chooses the terms, if the problem is sparse, and minimises the loss on them. As a start for Monte Carlo it
 * stops at a small share of the error bars. */
bool conditional_fit(const Learning *self, bool is_start, Status *status, Error *error);

/* Stores the sandwich formula's errors, or says why there are none. */
bool conditional_errors(const Learning *self, Error *error);

#endif
