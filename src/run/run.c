#include "run/run.h"

#include <math.h>
#include <string.h>

#include "base/host.h"
#include "engine/planner.h"
#include "io/hdf5/run_file.h"
#include "io/problems/device_reply.h"
#include "run/workers.h"
#include "tasks/common/classical/stages.h"
#include "tasks/common/search/results.h"
#include "tasks/curve/curve.h"
#include "tasks/fit/curve_fit.h"
#include "tasks/infer/stages.h"
#include "tasks/simulate/stages.h"

static bool save(Run *run, Status status, Error *error)
{
    const double start = host_seconds();
    Record *record = run->record;
    results_describe_run(record, &run->engine, status, &run->warnings);
    record_put_integer(record, "all_evaluations", run->all_evaluations);
    record_put_real(record, "seconds", schedule_seconds(&run->schedule));
    if (run->search.progress)
        results_store(record, &run->search, status);
    const bool success = record_check(record, error) &&
                         (!run->control.storage || run_file_save(run->control.storage, record, error));
    schedule_note_checkpoint(&run->schedule, start);
    return success;
}

/* A checkpoint that cannot be written is only a warning: the result may still be printed. */
static void checkpoint(Run *run)
{
    Error error;
    if (!run->control.storage || save(run, STATUS_RUNNING, &error))
        return;
    if (!run->save_has_failed && run->control.warn)
        run->control.warn(run->control.context,
                          "a checkpoint could not be written; the run goes on, and will try again");
    run->save_has_failed = true;
}

/* Between this and its end, the record is left alone. */
static bool begin_evaluation(Run *run, Error *error)
{
    if (schedule_checkpoint_is_due(&run->schedule))
        checkpoint(run);
    if (schedule_would_be_late(&run->schedule, run->engine.work / run->comm->size))
        return INTERRUPTED(error);
    control_tell_evaluating(&run->control, true);
    return true;
}

static bool end_evaluation(Run *run, double start, bool success, size_t evaluations)
{
    control_tell_evaluating(&run->control, false);
    schedule_note_evaluation(&run->schedule, start);
    run->all_evaluations += success ? (int64_t)evaluations : 0;
    return success;
}

static bool evaluate(const Evaluator *evaluator, const double *lambda, Request request, Averages *averages,
                     Error *error)
{
    Run *run = evaluator->context;
    TRY(begin_evaluation(run, error));
    const double start = host_seconds();
    return end_evaluation(run, start, workers_evaluate(evaluator->engine, lambda, request, averages, error),
                          1);
}

/* It is not timed, so that the first evaluation is still always tried. */
static bool guess(const Evaluator *evaluator, GuessRequest request, Guess *found, Error *error)
{
    Run *run = evaluator->context;
    control_tell_evaluating(&run->control, true);
    const bool success = workers_guess(&run->engine, request, found, error);
    control_tell_evaluating(&run->control, false);
    return success;
}

/* Clusters that come from the record do not count as an evaluation, so that every job gets past them. */
static bool expand(const Evaluator *evaluator, Direction direction, const SeriesJob *job, Error *error)
{
    Run *run = evaluator->context;
    if (job)
        return workers_begin_series(&run->engine, direction, job, run->record, error);
    TRY(begin_evaluation(run, error));
    const Series *series = expansion_series(&run->engine, direction);
    const double start = host_seconds(), before = series->own_evaluations;
    const bool success = workers_step_series(&run->engine, direction, error);
    control_tell_evaluating(&run->control, false);
    if (series->own_evaluations > before)
        schedule_note_evaluation(&run->schedule, start);
    run->all_evaluations += (int64_t)(series->own_evaluations - before);
    return success && expansion_store(&run->engine, direction, run->record, error);
}

/* The preparation is not timed, since the evaluations after it may be far quicker. */
static bool evaluate_curves(const Evaluator *evaluator, const double *rows, CurveRequest request,
                            CurveAnswer *answer, Error *error)
{
    Run *run = evaluator->context;
    if (request.is_last)
        control_tell_evaluating(&run->control, true);
    else
        TRY(begin_evaluation(run, error));
    bool success = workers_prepare_curves(&run->engine, request, error);
    const double start = host_seconds();
    success = success && workers_evaluate_curves(&run->engine, rows, request, answer, error);
    return end_evaluation(run, start, success, request.sets);
}

static bool inquire(const Evaluator *evaluator, const double *couplings, Inquiry inquiry, Findings *findings,
                    Error *error)
{
    Run *run = evaluator->context;
    run->report.iteration = (int64_t)record_number(run->record, "iterations", 0);
    run->report.evaluations = (int64_t)record_number(run->record, "evaluations", 0);
    run->report.residual = record_number(run->record, "residual", NAN);
    TRY(begin_evaluation(run, error));
    const double start = host_seconds();
    return end_evaluation(run, start, workers_inquire(&run->engine, couplings, inquiry, findings, error), 1);
}

static void announce(const Evaluator *evaluator, const char *activity)
{
    Run *run = evaluator->context;
    const Progress *progress = run->search.progress;
    if (progress)
        run->report = (Report){.iteration = progress->iteration,
                               .evaluations = progress->evaluations,
                               .residual = progress->evaluations > 0 ? progress->residual : NAN};
    *(char *)mempcpy(run->report.activity, activity, strnlen(activity, sizeof run->report.activity - 1)) =
        '\0';
}

static double seconds(const Evaluator *evaluator)
{
    return schedule_seconds(&((const Run *)evaluator->context)->schedule);
}

static bool proceed_within_evaluation(void *context, double fraction)
{
    Run *run = context;
    const Control *control = &run->control;
    run->report.fraction = fraction;
    run->report.seconds = schedule_seconds(&run->schedule);
    const bool is_late = fraction > 0 && schedule_is_late(&run->schedule);
    const FloatState own = float_state_swap(run->callers_floats);
    const bool proceeds = !control->proceed || control->proceed(control->context, &run->report);
    run->callers_floats = float_state_swap(own);
    return proceeds && !is_late;
}

static bool view(Run *run, double **lambda, Error *error)
{
    TRY(problem_view(&run->problem, run->record, error) &&
        settings_view(&run->settings, run->record, &run->problem, error));
    *lambda = TAKE(&run->pool, double, run->problem.count);
    run->monitor = (Monitor){proceed_within_evaluation, run};
    run->engine = (Engine){.problem = &run->problem,
                           .comm = run->comm,
                           .monitor = &run->monitor,
                           .options = run->settings.engine};
    run->engine.options.device =
        (DeviceLink){run->control.device, run->control.device_timeout, device_reply_read};
    return pool_check(&run->pool, error) &&
           (run->problem.task != TASK_SIMULATE ||
            simulation_prepare(&run->problem, run->record, &run->pool, error));
}

static void note_idle_ranks(const Run *run)
{
    Error note;
    if (!comm_is_root(run->comm) || !run->control.warn || 4 * run->engine.idle_ranks < run->comm->size)
        return;
    error_set(&note, ERROR_NONE,
              "%d of the %d ranks stay idle, since they would not make it quicker; see qis plan",
              run->engine.idle_ranks, run->comm->size);
    run->control.warn(run->control.context, note.message);
}

/* `lambda` gets the room in which a worker receives one. */
static bool open_run(Run *run, double **lambda, Error *error)
{
    TRY(comm_broadcast_record(run->comm, run->record, "problem/", PROBLEM_BULK, error) &&
        comm_broadcast_record(run->comm, run->record, "settings/", PROBLEM_BULK, error) &&
        comm_agree(run->comm, view(run, lambda, error), error) && engine_open(&run->engine, error));
    if (run->control.opened)
        run->control.opened(run->control.context, &run->engine);
    note_idle_ranks(run);
    return true;
}

/* Whatever has ended a job, the file gets what has been achieved. */
static bool end_job(Run *run, bool success, Status status, Error *error)
{
    if (success || error->kind == ERROR_INTERRUPTED)
        return save(run, success ? status : STATUS_INTERRUPTED, error);
    Error unsaved;
    if (!save(run, STATUS_FAILED, &unsaved) && run->control.warn)
        run->control.warn(run->control.context, unsaved.message);
    return false;
}

static bool lead_simulation(Run *run, const Evaluator *evaluator, Error *error)
{
    Status status = STATUS_CONVERGED;
    checkpoint(run);
    const bool success =
        simulation_run(run->record, evaluator, run->settings.samples, &status, &run->warnings, error);
    return end_job(run, success, status, error);
}

static bool lead_fit(Run *run, const Evaluator *evaluator, Error *error)
{
    Solver solver;
    Refit refit;
    ExpandedFit room, *expanded = run->engine.type->is_expansion ? &room : NULL;
    Status status = STATUS_RUNNING;
    run->search = settings_search(&run->settings, &run->problem, &run->engine.spectra);
    TRY(fit_open(&solver, &refit, expanded, &run->search, &run->settings, run->record, error));
    checkpoint(run);
    const bool success = fit_run(&solver, &refit, expanded, evaluator, &status, &run->warnings, error) &&
                         workers_conclude(&run->engine, run->search.lambda, run->record, error);
    return end_job(run, success, status, error);
}

static bool lead_curves(Run *run, const Evaluator *evaluator, Error *error)
{
    Status status = STATUS_RUNNING;
    checkpoint(run);
    if (curves_depend_on_axis(&run->engine) && record_number(run->record, "curves/has_axis", 1) == 0)
        notes_add(&run->warnings, "the model is anisotropic, and the field is taken along z. Say --axis z if "
                                  "that is meant, or --axis powder");
    const bool success =
        run->problem.task == TASK_FIT
            ? curve_fit_run(run->record, evaluator, &run->settings, &status, &run->warnings, error)
            : curve_simulation_run(run->record, evaluator, &status, &run->warnings, error);
    return end_job(run, success, status, error);
}

static bool lead_classical_fit(Run *run, const Evaluator *evaluator, Error *error)
{
    Learning learning;
    Status status = STATUS_RUNNING;
    TRY(classical_open(&learning, run->record, evaluator, &run->settings, &run->warnings, error));
    checkpoint(run);
    const bool success = classical_run(&learning, &status, error);
    return end_job(run, success, status, error);
}

static bool lead(Run *run, Error *error)
{
    const Evaluator evaluator = {&run->engine,    run,     evaluate, expand, guess,
                                 evaluate_curves, inquire, announce, seconds};
    const bool success = (problem_has_curves(&run->problem)    ? lead_curves
                          : run->problem.task == TASK_SIMULATE ? lead_simulation
                          : run->engine.type->inquire          ? lead_classical_fit
                                                               : lead_fit)(run, &evaluator, error);
    return workers_dismiss(run->comm, error) && success;
}

bool run_execute(Run *run, Error *error)
{
    run->schedule = (Schedule){.deadline = run->control.deadline,
                               .checkpoint_every = run->control.checkpoint_every,
                               .started = host_seconds(),
                               .earlier_seconds = record_number(run->record, "seconds", 0)};
    run->all_evaluations = (int64_t)fmin(fmax(record_number(run->record, "all_evaluations", 0), 0), 0x1p53);
    double *lambda = NULL;
    run->callers_floats = subnormals_flush();
    const bool success =
        open_run(run, &lambda, error) &&
        (comm_is_root(run->comm) ? lead(run, error)
                                 : workers_serve(&run->engine, lambda, &run->control, error));
    search_close(&run->search);
    engine_close(&run->engine);
    notes_free(&run->warnings);
    pool_free(&run->pool);
    run->search = (Search){0};
    float_state_swap(run->callers_floats);
    return comm_agree(run->comm, success, error);
}

bool run_suspend(Run *run, Error *error)
{
    return save(run, STATUS_INTERRUPTED, error);
}
