/* What a task tells a run about itself. A task is one constant TaskType, which tasks/list.def names. */
#ifndef QIS_RUN_TASK_H
#define QIS_RUN_TASK_H

#include "engine/evaluator.h"
#include "method/stopping.h"
#include "options/settings.h"
#include "run/command.h"
#include "run/control.h"

/* What the stages of a task work with, on rank 0. */
typedef struct {
    Record *record; /* the problem, the checkpoint and the results so far */
    const Problem *problem;
    const Settings *settings;
    const Evaluator *evaluator;
    Notes *warnings; /* about the result, and stored with it */
    Status status;   /* running, until the stages set another */
    void *state;     /* Stages.state_bytes of zeroed memory, which lasts until the run ends */
} TaskRun;

typedef struct TaskType TaskType;

/* Finds the task of the problem in a record. */
typedef bool TaskFinder(const Record *record, const TaskType **task, Error *error);

/* What qis plan hands to a task, and where the forecast goes. */
typedef struct {
    const Options *options;
    Record *record;
    const Problem *problem;
    const Settings *settings;
    int ranks;
    Output *output;
    Notes *notes;
    TaskFinder *find_task; /* for a forecast that makes a trial run */
} Forecast;

/* One way to solve a task. All functions but `run` may be NULL. */
typedef struct {
    size_t state_bytes;
    /* Takes up the checkpoint, or makes the first. If this fails, the run file is left as it was. */
    bool (*open)(TaskRun *run, Error *error);
    bool (*run)(TaskRun *run, Error *error);
    /* Brings the results in the record up to date, before each time that the record is saved. */
    void (*store)(const TaskRun *run, Status status);
    /* Fills in the iteration, the evaluations and the residual for the progress line. */
    void (*progress)(const TaskRun *run, RunProgress *report);
    void (*close)(TaskRun *run); /* also if `open` has failed */
    bool (*forecast)(const Forecast *forecast, Error *error);
} Stages;

typedef bool TableWriter(Record *record, const Problem *problem, Output *output, Error *error);

struct TaskType {
    Command command; /* it has no name if the task is reached through another's command */
    ProblemType problem;

    /* The stages that solve the task with each kind of request, or NULL. An engine serves the task if it
     * answers one of these kinds. */
    const Stages *stages[REQUEST_KINDS];
    /* The requests that the task answers itself, on all ranks and whatever the engine. */
    EngineAnswer *answers[REQUEST_KINDS];
    /* May change the problem on every rank before the engine sees it; may be NULL. */
    bool (*prepare)(Problem *problem, const Record *record, Pool *pool, Error *error);
    int64_t default_iterations; /* of --max-iterations; 0 to take the method's */

    /* Whether these options of qis plan describe this task; may be NULL. */
    bool (*is_planned)(const Options *options);

    /* `table` writes what the command prints, and `residuals` the table of qis export --what residuals. A
     * forward task has no residuals. */
    TableWriter *table, *residuals;
};

/* Reads the problem and the settings from the record, and refuses settings that do not suit the problem. */
bool task_view(const TaskType *task, Record *record, Problem *problem, Settings *settings, Error *error);

/* The stages with which an engine of this type solves the task. There are some for any engine that the
 * planner has chosen. */
const Stages *task_stages(const TaskType *task, const EngineType *engine);

#endif
