/* Executes a run of any task, such as infer or fit. Rank 0 goes through the task's stages (task.h), and all
 * ranks answer the stages' requests to the engine. The run writes the checkpoints and keeps the deadline. It
 * can stop at any request, because the stages keep their whole state in the record, the named arrays of
 * base/record.h. */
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
    Monitor monitor; /* lets the engine report progress and be interrupted */
    Pool pool;
    Schedule schedule; /* the times of checkpoints and of the deadline */
    RunProgress report;
    Notes warnings;
    /* the evaluations finished in this job and earlier ones, including those for error bars */
    int64_t all_evaluations;
    FloatState callers_floats; /* the caller's floating-point mode, in which its callbacks run */
    bool save_has_failed;
} Run;

/* Collective. Leaves the result in rank 0's record, with the status as an attribute. Returns true after an
 * interruption too. Returns false if the run file could not be written, though the record then still has the
 * result. */
bool run_execute(Run *run, Error *error);

/* Writes a checkpoint with the status "interrupted" from another thread, while rank 0 is evaluating. */
bool run_suspend(Run *run, Error *error);

#endif
