/* The thermal averages of a given Hamiltonian, whose coefficients are the problem's targets, with shot noise
 * if that is asked for. */
#ifndef QIS_TASKS_SIMULATE_STAGES_H
#define QIS_TASKS_SIMULATE_STAGES_H

#include "run/task.h"

/* For TaskType.prepare. With --shots, it makes each product of the observed terms an observable of its own.
 */
bool simulation_prepare(Problem *problem, const Record *record, Pool *pool, Error *error);

/* With an engine that gives thermal averages, and with the linked-cluster expansion. */
bool simulation_by_averages(TaskRun *run, Error *error);
bool simulation_by_series(TaskRun *run, Error *error);

#endif
