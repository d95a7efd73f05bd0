/* Thermal values by the forward expansion. */
#ifndef QIS_TASKS_SIMULATE_EXPANDED_SIMULATION_H
#define QIS_TASKS_SIMULATE_EXPANDED_SIMULATION_H

#include "base/text.h"
#include "method/stopping.h"
#include "run/task.h"

/* Fills the averages, with arrays from `pool`, and stores result/truncation. Short of its accuracy it has
 * stalled. */
bool expanded_simulate(TaskRun *run, const double *lambda, Pool *pool, Averages *averages, Error *error);

/* Once the values and their errors are stored: warns if a fixed order leaves truncations above the errors. */
void expanded_compare_with_shots(Record *record, const Engine *engine, Notes *warnings);

#endif
