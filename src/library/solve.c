/* qis_solve, and the functions that watch or interrupt a solve while it runs. */
#include "base/host.h"
#include "commands/report.h"
#include "library/solver.h"
#include "linalg/threads.h"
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

static void set_blas_threads(const qis_solver *solver, bool matrices_are_large)
{
    if (solver->most_threads > 0)
        blas_share_cores(&solver->comm, matrices_are_large ? solver->most_threads : 1);
}

static void on_engine_opened(void *context, const Engine *engine)
{
    set_blas_threads(context, engine->has_large_matrices);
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

/* Holds the solver's report_lock until the end of the scope. Locking an initialised default mutex cannot
 * fail. */
#define HOLD_REPORT_LOCK(solver)                                               \
    __attribute__((unused)) AT_SCOPE_END(unlock) pthread_mutex_t *const lock = \
        pthread_mutex_lock(&(solver)->report_lock) == 0 ? &(solver)->report_lock : NULL

/* Copies a progress report under the solver's lock, since another thread may read or write it. */
static void copy_report(qis_solver *solver, RunProgress *to, const RunProgress *from)
{
    HOLD_REPORT_LOCK(solver);
    *to = *from;
}

static void set_warnings_readable(qis_solver *solver, bool are_readable)
{
    HOLD_REPORT_LOCK(solver);
    solver->warnings_are_readable = are_readable;
}

void qis_describe_progress(qis_solver *solver, char *text, size_t size)
{
    RunProgress report = {0};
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
    HOLD_REPORT_LOCK(solver);
    const Notes *notes = &solver->outcome.notes;
    snprintf(text, size, "%s",
             solver->warnings_are_readable && index < notes->count ? notes->lines[index] : "");
}

static void add_warning(void *context, const char *message)
{
    qis_solver *solver = context;
    HOLD_REPORT_LOCK(solver);
    notes_add(&solver->outcome.notes, "%s", message);
}

/* For RunControl.proceed: keeps the progress report, and calls the caller's callback on rank 0. Returns false
 * if qis_interrupt or that callback asks for a stop. */
static bool report_progress(void *context, const RunProgress *report)
{
    qis_solver *solver = context;
    copy_report(solver, &solver->report, report);
    return !solver->is_interrupted &&
           (!solver->progress || !comm_is_root(&solver->comm) ||
            !solver->progress(solver->context, (long)report->iteration, report->residual));
}

/* Fills the summary and the table. As in the program, a result is reported even if it could not be saved. */
static bool report_run(qis_solver *solver, bool success, Error *error)
{
    Record *record = &solver->outcome.record;
    const Status status = run_status(record);
    const Command *command = solver->command;
    if (!success && (!status_is_final(status) || solver->error.kind != ERROR_FAILURE))
        return true;
    return report_result(record, &solver->outcome.output, error) &&
           (!status_meets_tolerance(status) || !command->finish ||
            command->finish(&solver->options, record, error));
}

/* Collective. Reads the problem on rank 0, solves it with an engine, and fills the summary and the table. */
static bool execute_run(qis_solver *solver)
{
    const Comm *comm = &solver->comm;
    Error *error = &solver->error, ignored_error;
    Run run = {.comm = comm, .record = &solver->outcome.record, .find_task = task_of_record};
    if (comm_is_root(comm))
        run.control = start_control(&solver->options, solver->started);
    run.control.context = solver;
    run.control.proceed = report_progress;
    run.control.opened = on_engine_opened;
    run.control.warn = add_warning;
    TRY(comm_agree(comm, !comm_is_root(comm) || solver_open_run(solver), error));
    set_warnings_readable(solver, true);
    const bool success = execute_unless_finished(&run, &solver->options, &solver->storage, NULL, error);
    return (!comm_is_root(comm) || report_run(solver, success, success ? error : &ignored_error)) && success;
}

/* Carries out a command that needs no engine, such as show or model, on rank 0. */
static bool run_directly(qis_solver *solver)
{
    solver_discard_run(solver);
    return !comm_is_root(&solver->comm) ||
           (command_check_operand(solver->command, &solver->options, &solver->error) &&
            solver->command->act(&solver->options, &solver->outcome, &solver->error));
}

/* Collective. Turns rank 0's table into columns, and sends it, the summary and the record to all ranks. */
static bool broadcast_outcome(qis_solver *solver, Error *error)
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

/* Collective. Carries out the solver's command, with or without an engine, and gives all ranks the
 * results. */
static bool run_command(qis_solver *solver, qis_status *status)
{
    const Comm *comm = &solver->comm;
    Error *error = &solver->error, ignored;
    /* A run that had finished was loaded without opening its file for writing. New options may make the run
     * continue, so it is discarded here and loaded again. */
    const bool lacks_its_file = solver->outcome.record.restored && !solver->storage.name;
    if (!comm_is_root(comm) || solver->ask_tell.search.progress || lacks_its_file)
        solver_discard_run(solver);
    solver->has_exported = false;
    output_free(&solver->outcome.output);
    bool acts = command_acts(solver->command, &solver->options);
    TRY(comm_broadcast(comm, &acts, sizeof acts, error));
    set_blas_threads(solver,
                     solver->command->starts_with_matrices || (acts && !solver->command->times_one_core));
    const bool success = comm_agree(comm, acts ? run_directly(solver) : execute_run(solver), error);
    solver->ran_directly = acts;
    if (!success && acts)
        output_free(&solver->outcome.output);
    TRY(broadcast_outcome(solver, success ? error : &ignored));
    *status = !success ? (error->kind == ERROR_INTERRUPTED ? QIS_INTERRUPTED : QIS_RUNNING)
              : acts   ? QIS_CONVERGED
                       : (qis_status)run_status(&solver->outcome.record);
    return success || *status == QIS_INTERRUPTED;
}

qis_code qis_solve(qis_solver *solver, qis_status *status)
{
    REQUIRE_ARGUMENTS(solver, status);
    *status = QIS_RUNNING;
    solver->started = host_seconds();
    copy_report(solver, &solver->report, &(RunProgress){.activity = "reading"});
    solver->memory_inputs.is_interrupted = &solver->is_interrupted;
    IN_C_LOCALE;
    const bool success = run_command(solver, status);
    solver->memory_inputs.is_interrupted = NULL;
    set_warnings_readable(solver, false);
    solver->is_interrupted = false;
    return return_code(solver, success);
}
