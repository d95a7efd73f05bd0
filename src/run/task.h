/* The interface between a task, such as infer or fit, and the code that runs it. A task is one constant
 * TaskType, which tasks/list.def names. It gets thermal quantities from an engine by requests
 * (engine/request.h). */
#ifndef QIS_RUN_TASK_H
#define QIS_RUN_TASK_H

#include "engine/evaluator.h"
#include "method/stopping.h"
#include "options/settings.h"
#include "run/command.h"
#include "run/control.h"

/* The argument that each function of a task's Stages gets. It exists only on rank 0. */
typedef struct {
    Record *record; /* the problem, the checkpoint and the results so far */
    const Problem *problem;
    const Settings *settings;
    const Evaluator *evaluator; /* passes requests to the engine on all ranks */
    Notes *warnings;            /* warnings about the result, which are stored with it */
    Status status;              /* STATUS_RUNNING, until the stages set another status */
    void *state;                /* Stages.state_bytes of zeroed memory, which lasts until the run ends */
} TaskRun;

typedef struct TaskType TaskType;

/* Finds the task of the problem in a record. */
typedef bool TaskFinder(const Record *record, const TaskType **task, Error *error);

/* The inputs and outputs of Stages.forecast, which predicts a run's time and memory for `qis plan`. */
typedef struct {
    const Options *options; /* the command line of `qis plan`, as the user gave it */
    Record *record;         /* holds the problem and the settings */
    const Problem *problem;
    const Settings *settings; /* how to solve the problem: method, engine and tolerance, with defaults */
    int ranks;                /* the number of MPI ranks to plan for */
    Output *output;           /* receives the forecast, as summary lines */
    Notes *notes;             /* receives warnings and remarks about the forecast */
    TaskFinder *find_task;    /* for a forecast that makes a trial run */
} Forecast;

/* The functions that run a task. A task has one such set for each kind of engine request that it can use. All
 * but `run` may be NULL. */
typedef struct {
    size_t state_bytes; /* the size of TaskRun.state */
    /* Restores the state from the checkpoint, or initialises it. If this fails, the run file is left as it
     * was. */
    bool (*open)(TaskRun *run, Error *error);
    /* Solves the task, and sets run->status. */
    bool (*run)(TaskRun *run, Error *error);
    /* Brings the results in the record up to date, before each time that the record is saved. */
    void (*store)(const TaskRun *run, Status status);
    /* Fills in the iteration, the evaluations and the residual for the progress line. */
    void (*progress)(const TaskRun *run, RunProgress *report);
    void (*close)(TaskRun *run); /* frees the state; called even if `open` has failed */
    bool (*forecast)(const Forecast *forecast, Error *error); /* predicts time and memory, for `qis plan` */
} Stages;

/* Writes a table of results from the record to `output`. */
typedef bool TableWriter(Record *record, const Problem *problem, Output *output, Error *error);

struct TaskType {
    Command command;     /* has no name if the task is reached through another task's command */
    ProblemType problem; /* the task's name, and the kind of problem that it solves */

    /* stages[kind] runs the task by engine requests of that kind, and is NULL if the task cannot use them. An
     * engine can serve the task if it answers any kind that has stages. */
    const Stages *stages[REQUEST_KINDS];
    /* If answers[kind] is not NULL, all ranks call it for a request of that kind, in place of the engine's
     * own function. */
    EngineAnswer *answers[REQUEST_KINDS];
    /* May change the problem on every rank before the engine sees it; may be NULL. */
    bool (*prepare)(Problem *problem, const Record *record, Pool *pool, Error *error);
    int64_t default_iterations; /* the default of --max-iterations; 0 to take the method's */

    /* Whether `qis plan` with these options is meant for this task, as --pairs means learn; may be NULL. */
    bool (*matches_plan_options)(const Options *options);

    /* `table` writes what the command prints, and `residuals` writes the table of `qis export --what
     * residuals`. A task that only simulates has no `residuals`. */
    TableWriter *table, *residuals;
};

/* Reads the problem and the settings from the record, and refuses settings that do not suit the problem. */
bool task_view(const TaskType *task, Record *record, Problem *problem, Settings *settings, Error *error);

/* The stages with which an engine of this type solves the task, or NULL. The result is never NULL for an
 * engine that engine/planner.h has chosen. */
const Stages *task_stages(const TaskType *task, const EngineType *engine);

#endif
