#include "run/checkpoint.h"

#include <math.h>

#include "base/host.h"
#include "io/run_file.h"
#include "run/results.h"

/* Waiting this many times a checkpoint's cost keeps it at 1% of the run. */
static const double COSTS_BETWEEN = 100;

double checkpoint_seconds(const Run *run)
{
    return run->earlier_seconds + host_seconds() - run->started;
}

bool checkpoint_save(Run *run, Status status, Error *error)
{
    const double start = host_seconds();
    Record *record = run->record;
    record_put_text(record, "status", status_name(status));
    record_put_text(record, "task", task_name(run->problem.task));
    record_put_text(record, "engine", engine_name(run->engine.kind));
    record_remove(record, "eigensolver");
    if (run->engine.solver)
        record_put_text(record, "eigensolver", run->engine.solver->name);
    if (run->problem.task == TASK_PROJECT)
        record_put_text(record, "divergence", run->problem.divergence->name);
    record_put_integer(record, "sites", run->problem.sites);
    record_put_real(record, "beta", run->problem.kind == OPERATORS_PAULI ? run->problem.beta : 1);
    record_put_integer(record, "ranks", run->comm->size);
    record_put_integer(record, "all_evaluations", (int64_t)run->all_evaluations);
    record_put_real(record, "seconds", checkpoint_seconds(run));
    record_put_texts(record, "result/warnings", run->findings.lines,
                     status_is_final(status) ? run->findings.count : 0);
    if (run->search.progress)
        results_store(record, &run->search, status);
    const bool success = record_check(record, error) &&
                         (!run->control.storage || run_file_save(run->control.storage, record, error));
    run->last_saved = host_seconds();
    run->saving_seconds = run->last_saved - start;
    return success;
}

void checkpoint_begin(Run *run)
{
    Error error;
    if (!run->control.storage || checkpoint_save(run, STATUS_RUNNING, &error))
        return;
    if (!run->save_has_failed && run->control.warn)
        run->control.warn(run->control.context,
                          "a checkpoint could not be written; the run goes on, and will try again");
    run->save_has_failed = true;
}

void checkpoint_if_due(Run *run)
{
    const double every = run->control.checkpoint_every;
    if (run->evaluations_here > 0 &&
        host_seconds() - run->last_saved >=
            (every >= 0 ? every : fmax(COSTS_BETWEEN * run->saving_seconds, 0.2)))
        checkpoint_begin(run);
}
