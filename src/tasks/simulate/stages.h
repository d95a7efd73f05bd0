/* Computes the thermal averages of a given Hamiltonian, and adds shot noise if --shots asks for it. A
 * simulation has no target values, and keeps the Hamiltonian's coefficients in problem->targets instead. */
#ifndef QIS_TASKS_SIMULATE_STAGES_H
#define QIS_TASKS_SIMULATE_STAGES_H

#include "run/task.h"

/* With --shots, replaces problem->observed, the terms whose averages are wanted, with their single Pauli
 * products, since each product gets its own shot noise. For TaskType.prepare. */
bool simulation_prepare(Problem *problem, const Record *record, Pool *pool, Error *error);

/* Stages.run for an engine that gives thermal averages, and for the linked-cluster expansion. */
bool simulation_by_averages(TaskRun *run, Error *error);
bool simulation_by_series(TaskRun *run, Error *error);

#endif
