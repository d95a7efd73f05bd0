#include "run/workers.h"

/* Collective. Broadcasts the call's parameters and arguments. The ranks other than 0 allocate their copies,
 * and space for a result, from the pool. */
static bool share_call(const Engine *engine, EngineCall *call, Pool *pool, Error *error)
{
    const Comm *comm = engine->comm;
    if (!comm_is_root(comm)) {
        call->parameters = ALLOC(pool, double, call->parameter_count);
        call->arguments = ALLOC(pool, char, call->argument_bytes);
        call->result = ALLOC(pool, char, call->result_bytes);
        call->record = NULL;
    }
    /* A signal may have reached one rank alone, so all agree on whether to evaluate. */
    const bool proceeds = pool_check(pool, error) &&
                          (!call->evaluations || monitor_proceeds(engine->monitor, 0) || INTERRUPTED(error));
    return comm_agree(comm, proceeds, error) &&
           comm_broadcast(comm, (void *)call->parameters, call->parameter_count * sizeof(double), error) &&
           comm_broadcast(comm, (void *)call->arguments, call->argument_bytes, error);
}

/* Collective. Computes the answer to a call, by the task's own function if it has one, else by the engine. */
static bool answer_call(const TaskType *task, Engine *engine, EngineCall *call, Error *error)
{
    SCOPED_POOL(scratch);
    EngineAnswer *own = task->answers[call->kind];
    return share_call(engine, call, &scratch, error) && (own ? own : engine_answer)(engine, call, error);
}

bool workers_call(const TaskType *task, Engine *engine, EngineCall *call, Error *error)
{
    return comm_broadcast(engine->comm, call, sizeof *call, error) && answer_call(task, engine, call, error);
}

bool workers_dismiss(const Comm *comm, Error *error)
{
    EngineCall none = {.kind = REQUEST_KINDS};
    return comm_broadcast(comm, &none, sizeof none, error);
}

bool workers_serve(const TaskType *task, Engine *engine, const RunControl *control, Error *error)
{
    for (;;) {
        EngineCall call;
        TRY(comm_broadcast(engine->comm, &call, sizeof call, error));
        if (call.kind == REQUEST_KINDS)
            return true;
        if (!call.uses_record)
            control_tell_evaluating(control, true);
        answer_call(task, engine, &call, error); /* rank 0 gets any error too, and decides what follows */
        if (!call.uses_record)
            control_tell_evaluating(control, false);
    }
}
