/* The thermal values of a given Hamiltonian, whose coefficients are the problem's targets. */
#ifndef QIS_TASKS_SIMULATE_STAGES_H
#define QIS_TASKS_SIMULATE_STAGES_H

#include "base/text.h"
#include "engine/evaluator.h"
#include "method/stopping.h"

/* On every rank, before the engine opens. */
bool simulation_prepare(Problem *problem, const Record *record, Pool *pool, Error *error);

/* For a statistical trace, `given_samples` may be 0 to have them chosen. Only an expansion changes the
 * status. */
bool simulation_run(Record *record, const Evaluator *evaluator, size_t given_samples, Status *status,
                    Notes *warnings, Error *error);

#endif
