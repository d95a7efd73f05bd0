#include "cli/job/job.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>

#include "base/host.h"
#include "cli/console.h"
#include "cli/job/command_line.h"
#include "cli/job/signals.h"
#include "comm/launcher.h"
#include "comm/world.h"
#include "commands/report.h"
#include "linalg/eigensolvers/list.h"
#include "linalg/threads.h"
#include "run/start.h"
#include "tasks/list.h"

typedef struct {
    const Command *command;
    const Options *options;
    Comm comm;
    Record record;
    Storage storage;
    Run run;
} Job;

static bool proceed(void *context, const Report *report)
{
    const Job *job = context;
    if (comm_is_root(&job->comm) && !job->options->values[OPTION_QUIET])
        console_progress(report);
    return !signals_pending();
}

static void opened(void *context, const Engine *engine)
{
    blas_share_cores(&((const Job *)context)->comm, engine->has_large_matrices ? ALL_THREADS : 1);
}

static void warn(void *context, const char *message)
{
    (void)context;
    console_say("warning", message);
}

static void set_control(Job *job, double started)
{
    Control *control = &job->run.control;
    if (comm_is_root(&job->comm)) {
        *control = start_control(job->options, started);
        control->warn = warn;
    }
    control->evaluating = watchdog_evaluating;
    control->context = job;
    control->proceed = proceed;
    control->opened = opened;
}

static int exit_code_of(Status status)
{
    static const int codes[] = {
        [STATUS_RUNNING] = EXIT_FAILED,          [STATUS_MAX_ITERATIONS] = EXIT_SHORT,
        [STATUS_STALLED] = EXIT_SHORT,           [STATUS_INFEASIBLE] = EXIT_INFEASIBLE,
        [STATUS_INTERRUPTED] = EXIT_INTERRUPTED, [STATUS_FAILED] = EXIT_FAILED};
    return codes[status];
}

/* A result is printed even if the run failed in saving it. An interrupted run prints no table, so that
 * no pipe or log takes a half-way result for the last. */
static int conclude(Job *job, bool success, const Error *failure)
{
    const Status status = run_status(&job->record);
    Error error;
    bool is_printed = true;
    console_end_progress();
    if (status_is_final(status) || (success && status == STATUS_INTERRUPTED)) {
        Output output = {.file = stdout};
        report_summary(&job->record, &output);
        is_printed = (!status_is_final(status) || report_table(&job->record, &output, &error)) &&
                     (output_finish(&output, "the result", &error) || errno == EPIPE); /* as after head */
        for (size_t i = 0; report_warning(&job->record, i); i++)
            console_say("warning", report_warning(&job->record, i));
        is_printed = is_printed && (!status_is_met(status) || !job->command->finish ||
                                    job->command->finish(job->options, &job->record, &error));
    }
    const int code = !success      ? console_fail(failure)
                     : !is_printed ? console_fail(&error)
                                   : exit_code_of(status);
    if (code == EXIT_INTERRUPTED ||
        (code == EXIT_FAILED && status == STATUS_FAILED && storage_exists(&job->storage))) {
        const char *cause = code == EXIT_FAILED      ? "failed"
                            : signals_came_by_file() ? "interrupted by its stop file"
                            : signals_pending() || !job->run.control.deadline
                                ? "interrupted by a signal"
                                : "interrupted by the wall time";
        if (job->storage.name)
            error_set(&error, ERROR_NONE, "%s; the run is saved in %s, and qis resume continues it", cause,
                      job->storage.name);
        else
            error_set(&error, ERROR_NONE, "%s; with -o RUN.h5 a run can be resumed", cause);
        console_say("", error.message);
    }
    return code;
}

static int give_up(Run *run)
{
    Job *job = run->control.context;
    Error error;
    if (!comm_is_root(&job->comm))
        return EXIT_INTERRUPTED;
    const int code = conclude(job, run_suspend(run, &error), &error);
    storage_close(&job->storage);
    return code;
}

/* MPI takes longer to start than a small problem to solve, so without a launcher it waits for a need. */
static bool start_mpi_if_needed(Job *job, Error *error)
{
    const Eigensolver *solver;
    TRY(eigensolver_find(record_text(&job->record, "settings/eigensolver", "auto"), &solver, error));
    return job->comm.has_mpi || !solver || !solver->is_distributed || world_start(&job->comm, error);
}

static bool prepare(Job *job, char **words, bool *is_finished, Error *error)
{
    Notes notes = {0};
    const bool is_read =
        command_open_run(job->command, job->options, &job->record, &job->storage, &notes, error) &&
        (job->record.restored || command_line_store(&job->record, words, error));
    console_warn(&notes);
    if (!is_read) {
        record_free(&job->record);
        return false;
    }
    *is_finished = status_is_final(run_status(&job->record));
    job->run.control.storage = job->storage.name ? &job->storage : NULL;
    signals_catch();
    return *is_finished || start_mpi_if_needed(job, error);
}

static bool start_watchdogs(Job *job, Error *error)
{
    const double deadline = job->run.control.deadline;
    double left = deadline > 0 ? deadline - host_seconds() : INFINITY;
    TRY(comm_broadcast(&job->comm, &left, sizeof left, error));
    const Watch watch = {&job->run, host_seconds() + left, job->storage.stop_path, job->comm.size > 1,
                         give_up};
    return comm_agree(&job->comm, watchdog_start(watch, error), error);
}

static bool execute(Job *job, char **words, double started, Error *error)
{
    bool is_finished = false;
    const bool is_root = comm_is_root(&job->comm);
    set_control(job, started);
    TRY(comm_agree(&job->comm, !is_root || prepare(job, words, &is_finished, error), error) &&
        comm_broadcast(&job->comm, &is_finished, sizeof is_finished, error));
    TRY(is_finished || start_watchdogs(job, error));
    blas_share_cores(&job->comm, job->command->starts_with_matrices ? ALL_THREADS : 1);
    return is_finished || run_execute(&job->run, error) ||
           command_blame_input(job->options, &job->record, &job->storage, error);
}

/* The first task to fail may end the others, so those give the speaker a moment. */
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
    /* Alone, a process that waits for its input stays open to Ctrl-C. */
    if (launcher_is_there()) {
        signals_catch();
        if (!world_start(&job.comm, &error)) {
            if (error.kind != ERROR_INPUT)
                return console_fail(&error);
            world_stop(&job.comm);
            return job_refuse_launcher(&error);
        }
    }
    const bool success = execute(&job, words, started, &error);
    watchdog_stop();
    int code = comm_is_root(&job.comm) ? conclude(&job, success, &error) : EXIT_FAILED;
    storage_close(&job.storage);
    record_free(&job.record);
    if (!comm_broadcast(&job.comm, &code, sizeof code, &error))
        return console_fail(&error);
    world_stop(&job.comm);
    return code;
}
