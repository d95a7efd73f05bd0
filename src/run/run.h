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
    Record *record;        /* the problem; it also receives the checkpoints and the results */
    TaskFinder *find_task; /* looks up the task that the record's problem names */
    RunControl control;

    /* Private */
    const TaskType *task;
    const Stages *stages; /* the task's functions that suit the chosen engine */
    TaskRun task_run;     /* the argument that each function of `stages` gets */
    Problem problem;
    Settings settings;
    Engine engine;
    Monitor monitor; /* lets the engine report progress and be interrupted */
    Pool pool;
    Schedule schedule;  /* the times of checkpoints and of the deadline */
    RunProgress report; /* the figures for the progress line */
    Notes warnings;     /* warnings about the result, which are stored with it */
    /* the evaluations finished in this job and earlier ones, including those for error bars */
    int64_t all_evaluations;
    FloatState callers_floats; /* the caller's floating-point mode, in which its callbacks run */
    bool save_has_failed;      /* a checkpoint could not be written, and the user has been warned once */
} Run;

/* Collective. Executes the run, and leaves the result in rank 0's record, with the status as an attribute.
 * Returns true after an interruption too. If the run file could not be written it returns false, though the
 * record then still has the result. */
bool run_execute(Run *run, Error *error);

/* Writes a checkpoint with the status "interrupted" from another thread, while rank 0 is evaluating. */
bool run_suspend(Run *run, Error *error);

#endif
