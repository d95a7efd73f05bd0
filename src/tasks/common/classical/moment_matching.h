/* The stages that rest on Monte Carlo. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_MOMENT_MATCHING_H
#define QIS_TASKS_COMMON_CLASSICAL_MOMENT_MATCHING_H

#include "tasks/common/classical/state.h"

/* Moves the couplings until the sampled means are the data's, or only compares the two. */
bool sampled_fit(const Learning *self, bool moves, Status *status, Error *error);

#endif
