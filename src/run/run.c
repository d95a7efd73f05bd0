#include "run/run.h"

#include <math.h>
#include <string.h>

#include "base/host.h"
#include "engine/planner.h"
#include "io/hdf5/run_file.h"
#include "run/workers.h"

/* Stores the attributes that every run file has, such as the status and the engine. Also stores the warnings,
 * if the run has ended. */
static void store_run_attributes(const Run *run, Status status)
{
    Record *record = run->record;
    const Engine *engine = &run->engine;
    const Problem *problem = engine->problem;
    record_put_text(record, "status", status_name(status));
    record_put_text(record, "task", run->task->problem.task);
    record_put_text(record, "engine", engine->name);
    record_remove(record, "eigensolver");
    if (engine->solver)
        record_put_text(record, "eigensolver", engine->solver->name);
    if (*engine->symmetry)
        record_put_text(record, "symmetry", engine->symmetry);
    record_put_integer(record, "sites", problem_counted_sites(problem));
    if (!problem_has_curves(problem))
        record_put_real(record, "beta",
                        problem->is_at_ground              ? INFINITY
                        : problem->kind == OPERATORS_PAULI ? problem->beta
                                                           : 1);
    record_put_integer(record, "ranks", engine->comm->size);
    record_put_texts(record, "result/warnings", run->warnings.lines,
                     status_is_final(status) ? run->warnings.count : 0);
}

/* Brings the record up to date with this status, and writes it to the run file if there is one. */
static bool save_run(Run *run, Status status, Error *error)
{
    const double start = host_seconds();
    Record *record = run->record;
    store_run_attributes(run, status);
    record_put_integer(record, "all_evaluations", run->all_evaluations);
    record_put_real(record, "seconds", schedule_seconds(&run->schedule));
    if (run->stages->store)
        run->stages->store(&run->task_run, status);
    const bool success = record_check(record, error) &&
                         (!run->control.storage || run_file_save(run->control.storage, record, error));
    schedule_note_checkpoint(&run->schedule, start);
    return success;
}

/* Writes a checkpoint, if there is a run file. A failure to write it gives only a warning, since the result
 * may still be printed. */
static void checkpoint(Run *run)
{
    Error error;
    if (!run->control.storage || save_run(run, STATUS_RUNNING, &error))
        return;
    if (!run->save_has_failed && run->control.warn)
        run->control.warn(run->control.context,
                          "a checkpoint could not be written; the run goes on, and will try again");
    run->save_has_failed = true;
}

/* For Evaluator.call: has all ranks answer a call to the engine. If the call can be postponed, this first
 * writes any checkpoint that is due, and interrupts the run if the deadline is too near. */
static bool call_engine(const Evaluator *evaluator, EngineCall *call, Error *error)
{
    Run *run = evaluator->context;
    if (run->stages->progress)
        run->stages->progress(&run->task_run, &run->report);
    if (call->can_be_postponed && schedule_checkpoint_is_due(&run->schedule))
        checkpoint(run);
    if (call->can_be_postponed && schedule_would_be_late(&run->schedule, run->engine.work / run->comm->size))
        return INTERRUPTED(error);
    if (call->uses_record) {
        call->record = run->record;
        return workers_call(run->task, evaluator->engine, call, error);
    }
    control_tell_evaluating(&run->control, true);
    const double start = host_seconds();
    const bool success = workers_call(run->task, evaluator->engine, call, error);
    control_tell_evaluating(&run->control, false);
    if (call->evaluations)
        schedule_note_evaluation(&run->schedule, start);
    run->all_evaluations += success ? (int64_t)call->evaluations : 0;
    return success;
}

/* For Evaluator.announce: sets the activity, such as "fitting", that the progress line shows. */
static void announce(const Evaluator *evaluator, const char *activity)
{
    RunProgress *report = &((Run *)evaluator->context)->report;
    *(char *)mempcpy(report->activity, activity, strnlen(activity, sizeof report->activity - 1)) = '\0';
}

/* For Evaluator.seconds: the wall time that the run has taken, in this job and the earlier ones. */
static double seconds(const Evaluator *evaluator)
{
    return schedule_seconds(&((const Run *)evaluator->context)->schedule);
}

/* Reports that `fraction` of an evaluation is done. Returns false if the deadline has passed or the caller
 * wants to stop. */
static bool proceed_within_evaluation(void *context, double fraction)
{
    Run *run = context;
    const RunControl *control = &run->control;
    run->report.fraction = fraction;
    run->report.seconds = schedule_seconds(&run->schedule);
    const bool is_late = fraction > 0 && schedule_is_late(&run->schedule);
    const FloatState own = float_state_swap(run->callers_floats);
    const bool proceeds = !control->proceed || control->proceed(control->context, &run->report);
    run->callers_floats = float_state_swap(own);
    return proceeds && !is_late;
}

/* Reads the task, the problem and the settings from the record, and prepares run->engine for opening. */
static bool read_task(Run *run, Error *error)
{
    TRY(run->find_task(run->record, &run->task, error) &&
        task_view(run->task, run->record, &run->problem, &run->settings, error));
    run->monitor = (Monitor){proceed_within_evaluation, run};
    run->engine = (Engine){.problem = &run->problem,
                           .comm = run->comm,
                           .monitor = &run->monitor,
                           .options = run->settings.engine};
    run->engine.options.device = run->control.device;
    return !run->task->prepare || run->task->prepare(&run->problem, run->record, &run->pool, error);
}

static void warn_of_idle_ranks(const Run *run)
{
    Error note;
    if (!comm_is_root(run->comm) || !run->control.warn || 4 * run->engine.idle_ranks < run->comm->size)
        return;
    error_set(&note, ERROR_NONE,
              "%d of the %d ranks stay idle, since they would not make it quicker; see qis plan",
              run->engine.idle_ranks, run->comm->size);
    run->control.warn(run->control.context, note.message);
}

/* Collective. Sends rank 0's problem and settings to all ranks, and opens the engine. */
static bool open_run(Run *run, Error *error)
{
    TRY(comm_broadcast_record(run->comm, run->record, "problem/", PROBLEM_BULK, error) &&
        comm_broadcast_record(run->comm, run->record, TESTED_SHOTS, PROBLEM_BULK, error) &&
        comm_broadcast_record(run->comm, run->record, "settings/", PROBLEM_BULK, error) &&
        comm_agree(run->comm, read_task(run, error), error) && engine_open(&run->engine, error));
    if (run->control.opened)
        run->control.opened(run->control.context, &run->engine);
    warn_of_idle_ranks(run);
    return true;
}

/* Saves what has been achieved, whether the job has finished, was interrupted or has failed. */
static bool end_job(Run *run, bool success, Status status, Error *error)
{
    if (success || error->kind == ERROR_INTERRUPTED)
        return save_run(run, success ? status : STATUS_INTERRUPTED, error);
    Error unsaved;
    if (!save_run(run, STATUS_FAILED, &unsaved) && run->control.warn)
        run->control.warn(run->control.context, unsaved.message);
    return false;
}

/* On rank 0: opens the task's state, solves the task, and saves the outcome. */
static bool run_stages(Run *run, Error *error)
{
    const Evaluator evaluator = {&run->engine, run->record, run, call_engine, announce, seconds};
    const Stages *stages = run->stages = task_stages(run->task, run->engine.type);
    TaskRun *task_run = &run->task_run;
    void *state = ALLOC(&run->pool, char, stages->state_bytes);
    *task_run = (TaskRun){run->record,    &run->problem,  &run->settings, &evaluator,
                          &run->warnings, STATUS_RUNNING, state};
    TRY(pool_check(&run->pool, error));
    bool success = !stages->open || stages->open(task_run, error);
    if (success) {
        checkpoint(run);
        success = stages->run(task_run, error);
        success = end_job(run, success, task_run->status, error);
    }
    if (stages->close)
        stages->close(task_run);
    return success;
}

/* Rank 0's part of a run: solves the task, and then tells the other ranks that no more calls will come. */
static bool run_on_root(Run *run, Error *error)
{
    const bool success = run_stages(run, error);
    return workers_dismiss(run->comm, error) && success;
}

bool run_execute(Run *run, Error *error)
{
    run->schedule = (Schedule){.deadline = run->control.deadline,
                               .checkpoint_every = run->control.checkpoint_every,
                               .started = host_seconds(),
                               .earlier_seconds = record_number(run->record, "seconds", 0)};
    run->all_evaluations = (int64_t)fmin(fmax(record_number(run->record, "all_evaluations", 0), 0), 0x1p53);
    run->callers_floats = subnormals_flush();
    const bool success =
        open_run(run, error) &&
        (comm_is_root(run->comm) ? run_on_root(run, error)
                                 : workers_serve(run->task, &run->engine, &run->control, error));
    engine_close(&run->engine);
    notes_free(&run->warnings);
    pool_free(&run->pool);
    float_state_swap(run->callers_floats);
    return comm_agree(run->comm, success, error);
}

bool run_suspend(Run *run, Error *error)
{
    return save_run(run, STATUS_INTERRUPTED, error);
}
