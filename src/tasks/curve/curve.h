/* qis simulate --curve: a thermodynamic quantity of a given model against temperature and field. */
#ifndef QIS_TASKS_CURVE_CURVE_H
#define QIS_TASKS_CURVE_CURVE_H

#include "run/task.h"

extern const TaskType task_curve;

#endif
