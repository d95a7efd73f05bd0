/* qis_solve, and what may be asked of a solver meanwhile. */
#include "base/host.h"
#include "commands/report.h"
#include "library/solver.h"
#include "linalg/threads.h"
#include "run/run.h"
#include "run/start.h"
#include "tasks/list.h"

_Static_assert((int)QIS_INTERRUPTED == (int)STATUS_INTERRUPTED && (int)QIS_BOUNDARY == (int)STATUS_BOUNDARY,
               "qis_status mirrors Status");

void qis_set_progress(qis_solver *solver, qis_progress *progress, void *context)
{
    if (solver) {
        solver->progress = progress;
        solver->context = context;
    }
}

void qis_manage_threads(qis_solver *solver, int most)
{
    if (solver)
        solver->most_threads = most;
}

int qis_swap_threads(int threads)
{
    const int before = blas_threads();
    if (threads > 0)
        blas_set_threads(threads);
    return before;
}

static void share_cores(const qis_solver *solver, bool matrices_are_large)
{
    if (solver->most_threads > 0)
        blas_share_cores(&solver->comm, matrices_are_large ? solver->most_threads : 1);
}

static void opened(void *context, const Engine *engine)
{
    share_cores(context, engine->has_large_matrices);
}

void qis_interrupt(qis_solver *solver)
{
    if (solver)
        solver->is_interrupted = true;
}

static void unlock(pthread_mutex_t *const *lock)
{
    if (*lock)
        pthread_mutex_unlock(*lock);
}

/* Until the end of the scope. A plain mutex that has been initialised cannot fail. */
#define LOCKED(solver)                                                         \
    __attribute__((unused)) AT_SCOPE_END(unlock) pthread_mutex_t *const lock = \
        pthread_mutex_lock(&(solver)->report_lock) == 0 ? &(solver)->report_lock : NULL

static void copy_report(qis_solver *solver, Report *to, const Report *from)
{
    LOCKED(solver);
    *to = *from;
}

static void settle_notes(qis_solver *solver, bool are_settled)
{
    LOCKED(solver);
    solver->has_settled_notes = are_settled;
}

void qis_describe_progress(qis_solver *solver, char *text, size_t size)
{
    Report report = {0};
    if (solver)
        copy_report(solver, &report, &solver->report);
    report.seconds = solver && solver->started > 0 ? fmax(report.seconds, host_seconds() - solver->started)
                                                   : report.seconds;
    if (text)
        snprintf(text, size, "%s", control_describe(&report).text);
}

void qis_describe_warning(qis_solver *solver, size_t index, char *text, size_t size)
{
    if (!solver || !text)
        return;
    LOCKED(solver);
    const Notes *notes = &solver->outcome.notes;
    snprintf(text, size, "%s", solver->has_settled_notes && index < notes->count ? notes->lines[index] : "");
}

static void warn(void *context, const char *message)
{
    qis_solver *solver = context;
    LOCKED(solver);
    notes_add(&solver->outcome.notes, "%s", message);
}

static bool proceed(void *context, const Report *report)
{
    qis_solver *solver = context;
    copy_report(solver, &solver->report, report);
    return !solver->is_interrupted &&
           (!solver->progress || !comm_is_root(&solver->comm) ||
            !solver->progress(solver->context, (long)report->iteration, report->residual));
}

/* As in the program, a result outlives a failure to save it. */
static bool report_run(qis_solver *solver, bool success, Error *error)
{
    const Status status = run_status(&solver->outcome.record);
    const Command *command = solver->command;
    if (!success && (!status_is_final(status) || solver->error.kind != ERROR_FAILURE))
        return true;
    report_summary(&solver->outcome.record, &solver->outcome.output);
    return !status_is_final(status) ||
           (report_table(&solver->outcome.record, &solver->outcome.output, error) &&
            (!status_is_met(status) || !command->finish ||
             command->finish(&solver->options, &solver->outcome.record, error)));
}

static bool execute(qis_solver *solver)
{
    const Comm *comm = &solver->comm;
    Error *error = &solver->error, unreported;
    Run run = {.comm = comm, .record = &solver->outcome.record, .find_task = task_of_record};
    if (comm_is_root(comm))
        run.control = start_control(&solver->options, solver->started);
    run.control.context = solver;
    run.control.proceed = proceed;
    run.control.opened = opened;
    run.control.warn = warn;
    TRY(comm_agree(comm, !comm_is_root(comm) || solver_open_run(solver), error));
    settle_notes(solver, true);
    run.control.storage = solver->storage.name ? &solver->storage : NULL;
    bool is_finished =
        solver->outcome.record.restored && status_is_final(run_status(&solver->outcome.record));
    TRY(comm_broadcast(comm, &is_finished, sizeof is_finished, error));
    const bool success =
        is_finished || run_execute(&run, error) ||
        command_blame_input(&solver->options, &solver->outcome.record, &solver->storage, error);
    return (!comm_is_root(comm) || report_run(solver, success, success ? error : &unreported)) && success;
}

static bool act(qis_solver *solver)
{
    solver_forget_run(solver);
    return !comm_is_root(&solver->comm) ||
           (command_check_operand(solver->command, &solver->options, &solver->error) &&
            solver->command->act(&solver->options, &solver->outcome, &solver->error));
}

static bool share_outcome(qis_solver *solver, Error *error)
{
    const Comm *comm = &solver->comm;
    Output *output = &solver->outcome.output;
    const bool is_stored =
        output_finish(output, "the result", error) && output_store_table(output, &solver->table, error);
    pool_free(&output->pool);
    *output = (Output){.summary = output->summary};
    return comm_agree(comm, is_stored, error) &&
           comm_broadcast_record(comm, &solver->outcome.record, "", "checkpoint/", error) &&
           comm_broadcast_record(comm, &output->summary, "", "/", error) &&
           comm_broadcast_record(comm, &solver->table, "", "/", error);
}

static bool solve(qis_solver *solver, qis_status *status)
{
    const Comm *comm = &solver->comm;
    Error *error = &solver->error, unshared;
    /* A run that had ended was only read from its file, and needs that again to go on. */
    const bool lacks_its_file = solver->outcome.record.restored && !solver->storage.name;
    if (!comm_is_root(comm) || solver->dialogue.search.progress || lacks_its_file)
        solver_forget_run(solver);
    solver->has_exported = false;
    output_free(&solver->outcome.output);
    bool acts = command_acts(solver->command, &solver->options);
    TRY(comm_broadcast(comm, &acts, sizeof acts, error));
    share_cores(solver, solver->command->starts_with_matrices || (acts && !solver->command->times_one_core));
    const bool success = comm_agree(comm, acts ? act(solver) : execute(solver), error);
    solver->has_acted = acts;
    if (!success && acts)
        output_free(&solver->outcome.output);
    TRY(share_outcome(solver, success ? error : &unshared));
    *status = !success ? (error->kind == ERROR_INTERRUPTED ? QIS_INTERRUPTED : QIS_RUNNING)
              : acts   ? QIS_CONVERGED
                       : (qis_status)run_status(&solver->outcome.record);
    return success || *status == QIS_INTERRUPTED;
}

qis_code qis_solve(qis_solver *solver, qis_status *status)
{
    REQUIRE(solver, status);
    *status = QIS_RUNNING;
    solver->started = host_seconds();
    copy_report(solver, &solver->report, &(Report){.activity = "reading"});
    solver->shelf.is_interrupted = &solver->is_interrupted;
    IN_PLAIN_LOCALE;
    const bool success = solve(solver, status);
    solver->shelf.is_interrupted = NULL;
    settle_notes(solver, false);
    solver->is_interrupted = false;
    return solver_code(solver, success);
}
