/* qis infer: the Hamiltonian whose thermal state has given averages. That is the state of maximum entropy,
 * and its lambda minimises ln tr exp(lambda . F) - lambda . targets. */
#ifndef QIS_TASKS_INFER_INFER_H
#define QIS_TASKS_INFER_INFER_H

#include "run/task.h"

extern const TaskType task_infer;

#endif
