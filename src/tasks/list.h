/* The one list of tasks. */
#ifndef QIS_TASKS_LIST_H
#define QIS_TASKS_LIST_H

#include "run/task.h"

#define TASK(table) extern const TaskType table;
#include "tasks/list.def"
#undef TASK

/* NULL past the end. */
const TaskType *task_listed(size_t index);

/* The task that /problem/task of the record names. */
TaskFinder task_of_record;

#endif
