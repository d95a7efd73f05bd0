#include "tasks/list.h"

#include "tasks/tasks.h"

const TaskType *task_listed(size_t index)
{
    static const TaskType *const tasks[] = {
#define TASK(table) &(table),
#include "tasks/list.def"
    };
    return index < COUNT_OF(tasks) ? tasks[index] : NULL;
}

bool task_of_record(const Record *record, const TaskType **task, Error *error)
{
    for (size_t i = 0; (*task = task_listed(i)); i++)
        if (text_equal((*task)->problem.task, record_text(record, "problem/task", "")))
            return true;
    return REFUSE(error, "the run file is damaged: it holds no problem");
}
