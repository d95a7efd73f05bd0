/* Looks up the tasks, such as infer and fit, that list.def names. */
#ifndef QIS_TASKS_LIST_H
#define QIS_TASKS_LIST_H

#include "run/task.h"

/* The task at an index of list.def, or NULL past the end. */
const TaskType *task_listed(size_t index);

/* The task that /problem/task of the record names. */
TaskFinder task_of_record;

#endif
