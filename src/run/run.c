#include "run/run.h"

#include "base/host.h"
#include "run/checkpoint.h"
#include "run/crew.h"
#include "run/device.h"
#include "run/fit.h"
#include "run/simulation.h"

Status run_status(const Record *record)
{
    size_t status;
    Error error;
    return name_find(record_text(record, "status", ""), status_name, "status", &status, &error)
               ? (Status)status
               : STATUS_RUNNING;
}

static bool proceed_within_evaluation(void *context, double fraction)
{
    Run *run = context;
    const Control *control = &run->control;
    run->report.fraction = fraction;
    run->report.seconds = checkpoint_seconds(run);
    const bool is_late = fraction > 0 && control->deadline > 0 && host_seconds() > control->deadline;
    return (!control->proceed || control->proceed(control->context, &run->report)) && !is_late;
}

static bool view(Run *run, Error *error)
{
    TRY(problem_view(&run->problem, run->record, error) &&
        settings_view(&run->settings, run->record, &run->problem, error));
    run->shared_lambda = TAKE(&run->pool, double, run->problem.count);
    run->monitor = (Monitor){proceed_within_evaluation, run};
    run->engine = (Engine){.problem = &run->problem,
                           .comm = run->comm,
                           .monitor = &run->monitor,
                           .options = run->settings.engine};
    if (run->settings.engine.kind == ENGINE_DEVICE)
        TRY(device_attach(&run->engine, run->control.device, run->control.device_timeout, error));
    return pool_check(&run->pool, error) &&
           (run->problem.task != TASK_SIMULATE || simulation_prepare(run, error));
}

static bool open_run(Run *run, Error *error)
{
    TRY(comm_broadcast_record(run->comm, run->record, "problem/", PROBLEM_BULK, error) &&
        comm_broadcast_record(run->comm, run->record, "settings/", PROBLEM_BULK, error) &&
        comm_agree(run->comm, view(run, error), error) && engine_open(&run->engine, error));
    if (run->control.opened)
        run->control.opened(run->control.context, &run->engine);
    return true;
}

/* Whatever ends a run, the file gets what has been achieved. */
static bool lead(Run *run, Error *error)
{
    Status status = STATUS_CONVERGED;
    const bool is_simulation = run->problem.task == TASK_SIMULATE;
    TRY(is_simulation || fit_open(run, error));
    checkpoint_begin(run);
    if (is_simulation ? simulation_run(run, error) : fit_run(run, &status, error))
        return checkpoint_save(run, status, error);
    if (error->kind == ERROR_INTERRUPTED)
        return checkpoint_save(run, STATUS_INTERRUPTED, error);
    Error unsaved;
    if (!checkpoint_save(run, STATUS_FAILED, &unsaved) && run->control.warn)
        run->control.warn(run->control.context, unsaved.message);
    return false;
}

bool run_execute(Run *run, Error *error)
{
    run->started = host_seconds();
    run->earlier_seconds = record_number(run->record, "seconds", 0);
    run->all_evaluations = record_number(run->record, "all_evaluations", 0);
    bool success = open_run(run, error);
    if (success && comm_is_root(run->comm)) {
        success = lead(run, error);
        success = crew_dismiss(run, error) && success;
    } else if (success) {
        success = crew_serve(run, error);
    }
    search_close(&run->search);
    engine_close(&run->engine);
    notes_free(&run->findings);
    pool_free(&run->pool);
    run->search = (Search){0};
    return comm_agree(run->comm, success, error);
}

bool run_suspend(Run *run, Error *error)
{
    return checkpoint_save(run, STATUS_INTERRUPTED, error);
}
