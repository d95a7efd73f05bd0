/* A run of any task. Rank 0 goes through the task's stages, and the other ranks help to answer the requests
 * that the stages make. The run writes the checkpoints and keeps the deadline; it can do so because all that
 * the stages have achieved is in the record whenever they make a request. */
#ifndef QIS_RUN_RUN_H
#define QIS_RUN_RUN_H

#include "engine/common/subnormal.h"
#include "run/schedule.h"
#include "run/task.h"

typedef struct {
    /* Set by the caller. Only rank 0's record needs content. */
    const Comm *comm;
    Record *record;
    TaskFinder *find_task;
    RunControl control;

    /* Private */
    const TaskType *task;
    const Stages *stages;
    TaskRun task_run;
    Problem problem;
    Settings settings;
    Engine engine;
    Monitor monitor;
    Pool pool;
    Schedule schedule;
    RunProgress report;
    Notes warnings;
    int64_t all_evaluations;   /* that this job and the earlier ones have finished, error bars included */
    FloatState callers_floats; /* the caller's floating-point mode, in which its callbacks run */
    bool save_has_failed;
} Run;

/* Collective. Leaves the result in rank 0's record, with the status as an attribute. An interruption is no
 * failure. A run file that could not be written is one, though the record then still has the result. */
bool run_execute(Run *run, Error *error);

/* Writes a checkpoint with the status "interrupted" from another thread, while rank 0 is evaluating. */
bool run_suspend(Run *run, Error *error);

#endif
