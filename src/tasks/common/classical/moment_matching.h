/* Maximum likelihood for classical spins by Monte Carlo (Boltzmann-machine learning). */
#ifndef QIS_TASKS_COMMON_CLASSICAL_MOMENT_MATCHING_H
#define QIS_TASKS_COMMON_CLASSICAL_MOMENT_MATCHING_H

#include "tasks/common/classical/state.h"

/* With `is_fit`, adjusts the couplings until the sampled means of the terms equal the data's. Otherwise only
 * compares the sampled means with the data's at the present couplings. */
bool moment_matching_run(const ClassicalFit *self, bool is_fit, Status *status, Error *error);

#endif
