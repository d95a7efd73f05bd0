#include "run/task.h"

bool task_view(const TaskType *task, Record *record, Problem *problem, Settings *settings, Error *error)
{
    TRY(problem_view(problem, &task->problem, record, error) &&
        settings_view(settings, record, problem, task->default_iterations, error));
    for (RequestKind kind = 0; kind < REQUEST_KINDS; kind++)
        settings->engine.requests |= task->stages[kind] ? 1U << kind : 0;
    return true;
}

const Stages *task_stages(const TaskType *task, const EngineType *engine)
{
    for (RequestKind kind = 0; kind < REQUEST_KINDS; kind++)
        if (task->stages[kind] && engine_answers(engine, kind))
            return task->stages[kind];
    return NULL;
}
