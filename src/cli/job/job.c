#include "cli/job/job.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/host.h"
#include "cli/console.h"
#include "cli/job/signals.h"
#include "comm/launcher.h"
#include "comm/world.h"
#include "commands/report.h"
#include "linalg/eigensolvers/list.h"
#include "linalg/threads.h"
#include "run/start.h"
#include "tasks/list.h"

/* One execution of a command that solves a problem. */
typedef struct {
    const Command *command;
    const Options *options;
    Comm comm;
    Record record;   /* the run's problem, checkpoint and results */
    Storage storage; /* the open run file on rank 0, if there is one */
    Run run;
} Job;

/* For RunControl.proceed: prints the progress line, and returns false if the run has been asked to stop. */
static bool show_progress(void *context, const RunProgress *report)
{
    const Job *job = context;
    if (comm_is_root(&job->comm) && !job->options->values[OPTION_QUIET])
        console_progress(report);
    return !signals_pending();
}

/* For RunControl.opened: gives BLAS several threads only if the engine works on large matrices. */
static void set_blas_threads(void *context, const Engine *engine)
{
    blas_share_cores(&((const Job *)context)->comm, engine->has_large_matrices ? ALL_THREADS : 1);
}

static void print_warning(void *context, const char *message)
{
    (void)context;
    console_message("warning", message);
}

/* Fills in the run's callbacks, and on rank 0 its deadline and checkpoint interval. `started` is the time at
 * which the job began. */
static void set_control(Job *job, double started)
{
    RunControl *control = &job->run.control;
    if (comm_is_root(&job->comm)) {
        *control = start_control(job->options, started);
        control->warn = print_warning;
    }
    control->evaluating = watchdog_evaluating;
    control->context = job;
    control->proceed = show_progress;
    control->opened = set_blas_threads;
}

static int exit_code_of(Status status)
{
    static const int codes[] = {
        [STATUS_RUNNING] = EXIT_FAILED,          [STATUS_MAX_ITERATIONS] = EXIT_NOT_CONVERGED,
        [STATUS_STALLED] = EXIT_NOT_CONVERGED,   [STATUS_INFEASIBLE] = EXIT_INFEASIBLE,
        [STATUS_INTERRUPTED] = EXIT_INTERRUPTED, [STATUS_FAILED] = EXIT_FAILED};
    return codes[status];
}

/* Prints the result, the warnings and any error, and returns the exit code. A result is printed even if it
 * could not be saved. An interrupted run prints no table, so that nobody takes an intermediate result for
 * the final one. */
static int report_outcome(Job *job, bool success, const Error *failure)
{
    const Status status = run_status(&job->record);
    Error error;
    bool is_printed = true;
    console_end_progress();
    if (status_is_final(status) || (success && status == STATUS_INTERRUPTED)) {
        Output output = {.file = stdout};
        is_printed = report_result(&job->record, &output, &error) &&
                     /* EPIPE is no failure: a reader such as `head` has closed the pipe. */
                     (output_finish(&output, "the result", &error) || errno == EPIPE);
        for (size_t i = 0; report_warning(&job->record, i); i++)
            console_message("warning", report_warning(&job->record, i));
        is_printed = is_printed && (!status_meets_tolerance(status) || !job->command->finish ||
                                    job->command->finish(job->options, &job->record, &error));
    }
    const int code = !success      ? console_fail(failure)
                     : !is_printed ? console_fail(&error)
                                   : exit_code_of(status);
    if (code == EXIT_INTERRUPTED ||
        (code == EXIT_FAILED && status == STATUS_FAILED && storage_exists(&job->storage))) {
        const char *cause = code == EXIT_FAILED        ? "failed"
                            : signals_stop_file_seen() ? "interrupted by its stop file"
                            : signals_pending() || !job->run.control.deadline
                                ? "interrupted by a signal"
                                : "interrupted by the wall time";
        if (job->storage.name)
            error_set(&error, ERROR_NONE, "%s; the run is saved in %s, and qis resume continues it", cause,
                      job->storage.name);
        else
            error_set(&error, ERROR_NONE, "%s; with -o RUN.h5 a run can be resumed", cause);
        console_message("", error.message);
    }
    return code;
}

/* Saves a checkpoint, reports the interruption and returns the exit code. The watchdog thread (signals.h)
 * calls this if the run must stop but is stuck in an evaluation. */
static int save_and_stop(Run *run)
{
    Job *job = run->control.context;
    Error error;
    if (!comm_is_root(&job->comm))
        return EXIT_INTERRUPTED;
    const int code = report_outcome(job, run_suspend(run, &error), &error);
    storage_close(&job->storage);
    return code;
}

/* MPI takes longer to start than a small problem takes to solve. So without a launcher such as mpirun, MPI is
 * started only for a distributed eigensolver. */
static bool start_mpi_if_needed(Job *job, Error *error)
{
    const Eigensolver *solver;
    TRY(eigensolver_find(record_text(&job->record, "settings/eigensolver", "auto"), &solver, error));
    return job->comm.has_mpi || !solver || !solver->is_distributed || world_start(&job->comm, error);
}

/* The characters that need no quotes in a shell. */
static const char SAFE_UNQUOTED[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=+.,:/@";

/* Stores the attribute "command_line", quoted so that a shell would read the same words back. */
static bool store_command_line(Record *record, char **words, Error *error)
{
    SCOPED_POOL(scratch);
    size_t capacity = 1;
    for (char **word = words; *word; word++)
        capacity += 4 * strlen(*word) + 3;
    char *line = ALLOC(&scratch, char, capacity), *end = line;
    TRY(pool_check(&scratch, error));
    for (char **word = words; *word; word++) {
        const char *quote = **word && !(*word)[strspn(*word, SAFE_UNQUOTED)] ? "" : "'";
        const bool is_utf8 = text_is_utf8(*word);
        end = stpcpy(stpcpy(end, word == words ? "" : " "), quote);
        for (const char *at = *word; *at; at++)
            end = *at == '\'' ? stpcpy(end, "'\\''")
                              : mempcpy(end, is_utf8 || (unsigned char)*at <= '~' ? at : "?", 1);
        end = stpcpy(end, quote);
    }
    record_put_text(record, "command_line", line);
    return true;
}

/* On rank 0: reads the problem or its run file into the record. */
static bool load_run(Job *job, char **words, Error *error)
{
    Notes notes = {0};
    const bool is_read = start_run(job->command, job->options, &job->record, &job->storage, &notes, error) &&
                         (job->record.restored || store_command_line(&job->record, words, error));
    console_warn(&notes);
    if (!is_read) {
        record_free(&job->record);
        return false;
    }
    signals_catch();
    return status_is_final(run_status(&job->record)) || start_mpi_if_needed(job, error);
}

/* Collective. Starts each rank's watchdog thread (signals.h) with rank 0's deadline, and sets the BLAS
 * threads. */
static bool start_watchdog_and_threads(void *context, Error *error)
{
    Job *job = context;
    const double deadline = job->run.control.deadline;
    double left = deadline > 0 ? deadline - host_seconds() : INFINITY;
    TRY(comm_broadcast(&job->comm, &left, sizeof left, error));
    const WatchdogSetup setup = {&job->run, host_seconds() + left, job->storage.stop_path, save_and_stop};
    TRY(comm_agree(&job->comm, watchdog_start(setup, error), error));
    blas_share_cores(&job->comm, job->command->starts_with_matrices ? ALL_THREADS : 1);
    return true;
}

/* A launcher may kill all processes when the first one fails, so the processes that print nothing wait a
 * second for the message to be printed. */
int job_refuse_launcher(const Error *error)
{
    if (launcher_makes_me_speak())
        return console_fail(error);
    host_sleep(1);
    return EXIT_USAGE;
}

int job_run(const Command *command, const Options *options, char **words)
{
    static Job job; /* the watchdog's thread may outlive this call */
    const double started = host_seconds();
    job = (Job){.command = command,
                .options = options,
                .comm = COMM_ALONE,
                .run = {.comm = &job.comm, .record = &job.record, .find_task = task_of_record}};
    Error error;
    /* Without a launcher, signals are caught only after the input is read, so that Ctrl-C still ends a
     * process that waits for input. */
    if (launcher_is_there()) {
        signals_catch();
        if (!world_start(&job.comm, &error)) {
            if (error.kind != ERROR_INPUT)
                return console_fail(&error);
            world_stop(&job.comm);
            return job_refuse_launcher(&error);
        }
    }
    set_control(&job, started);
    const bool success =
        comm_agree(&job.comm, !comm_is_root(&job.comm) || load_run(&job, words, &error), &error) &&
        execute_unless_finished(&job.run, options, &job.storage, start_watchdog_and_threads, &error);
    watchdog_stop();
    int code = comm_is_root(&job.comm) ? report_outcome(&job, success, &error) : EXIT_FAILED;
    storage_close(&job.storage);
    record_free(&job.record);
    if (!comm_broadcast(&job.comm, &code, sizeof code, &error))
        return console_fail(&error);
    world_stop(&job.comm);
    return code;
}
