/* Declares the TaskType of each task that list.def names. */
#ifndef QIS_TASKS_TASKS_H
#define QIS_TASKS_TASKS_H

#include "run/task.h"

#define TASK(table) extern const TaskType table;
#include "tasks/list.def"
#undef TASK

#endif
