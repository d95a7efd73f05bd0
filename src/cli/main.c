/* The program `qis` parses the command line, and then either runs a command directly on one process or
 * starts it as an MPI job. */
#include <signal.h>
#include <stdio.h>

#include "cli/arguments.h"
#include "cli/console.h"
#include "cli/help.h"
#include "cli/job/job.h"
#include "comm/launcher.h"
#include "commands/list.h"
#include "linalg/threads.h"

static void print_overview(FILE *file)
{
    fputs("Usage: [mpirun -np P] qis COMMAND [OPTION]...\n\nqis finds the Hamiltonian of a spin system from "
          "its thermal expectation values.\n\nCommands:\n",
          file);
    for (size_t i = 0; command_listed(i); i++)
        fprintf(file, "  %-10s%s\n", command_listed(i)->name, command_listed(i)->purpose);
    fputs("\nqis COMMAND --help lists a command's options, and qis --version gives the version.\nA table "
          "named - is read from standard input.\n\n"
          "Exit codes:\n  0         converged, or met on the boundary\n  1         failed\n  2         bad "
          "usage or input\n"
          "  3         stopped short: max-iterations or stalled\n  4         infeasible: no state has these "
          "values\n  75        interrupted; the run can be resumed\n",
          file);
}

/* Finds the command and parses its options. For --help and --version it prints the answer itself, and leaves
 * `command` NULL. Only a process with `prints` set writes anything. */
static bool parse_command_line(char **words, const Command **command, Options *options, bool prints,
                               Error *error)
{
    const bool wants_help = text_among(words[1], "--help|-h|help");
    const char *name = wants_help ? words[2] : words[1];
    const Command *named;
    if (!name || text_among(name, "--version|-V")) {
        if (prints && name)
            puts("qis " PACKAGE_VERSION);
        else if (prints)
            print_overview(stdout);
        return true;
    }
    TRY(command_find(name, &named, error) &&
        (wants_help || arguments_parse(options, named, words + 2, error)));
    if (wants_help || options->values[OPTION_HELP]) {
        if (prints)
            help_print(named);
        return true;
    }
    *command = named;
    return command_check_operand(named, options, error);
}

/* Runs a command that needs no MPI, and returns the exit code. If the command is NULL, this only flushes
 * the help text. */
static int run_directly(const Command *command, const Options *options)
{
    AT_SCOPE_END(outcome_free) Outcome outcome = {.output = {.file = stdout}};
    Error error, write_error;
    if (command && command->times_one_core)
        blas_share_cores(&COMM_ALONE, 1);
    const bool success = !command || command->act(options, &outcome, &error),
               is_written = output_finish(&outcome.output, "the output", &write_error);
    console_warn(&outcome.notes);
    return success && is_written ? EXIT_DONE : console_fail(success ? &write_error : &error);
}

/* For work that needs no MPI, only the first of the processes that a launcher such as mpirun has started runs
 * and prints. The others exit with success, since a failure would make the launcher kill the first before its
 * message is out. */
int main(int count, char **words)
{
    /* With SIGXFSZ ignored, exceeding the file size limit is an ordinary failed write, which is reported
     * and cleaned up. */
    signal(SIGXFSZ, SIG_IGN);
    launcher_detach_if_independent();
    const bool is_first = launcher_rank() == 0;
    if (count < 2) {
        if (is_first)
            print_overview(stderr);
        return is_first ? EXIT_USAGE : EXIT_DONE;
    }
    const Command *command = NULL;
    Options options = {0};
    Error error;
    int code = EXIT_DONE;
    const bool success = parse_command_line(words, &command, &options, is_first, &error);
    if (success && command && !command_acts(command, &options)) {
        code = job_run(command, &options, words);
    } else if (success && command && !launcher_may_match()) {
        launcher_refuse(&error);
        code = job_refuse_launcher(&error);
    } else if (is_first) {
        code = success ? run_directly(command, &options) : console_fail(&error);
    }
    pool_free(&options.pool);
    return code;
}
