/* The fit of classical spins at any size: by the pseudolikelihood, by Monte Carlo, or by one after the other.
 */
#ifndef QIS_TASKS_COMMON_CLASSICAL_STAGES_H
#define QIS_TASKS_COMMON_CLASSICAL_STAGES_H

#include "tasks/common/classical/state.h"

/* After this the record is fit for a checkpoint. */
bool classical_open(Learning *learning, Record *record, const Evaluator *evaluator, const Settings *settings,
                    Notes *warnings, Error *error);

bool classical_run(const Learning *learning, Status *status, Error *error);

#endif
