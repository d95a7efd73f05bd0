#include <stdio.h>

#include "cli/arguments.h"
#include "cli/console.h"
#include "cli/help.h"
#include "cli/job/job.h"
#include "comm/launcher.h"
#include "io/text/writer.h"

extern const Command command_infer, command_learn, command_fit, command_simulate, command_model,
    command_lattice, command_measure, command_estimate, command_project, command_boost, command_resume,
    command_plan, command_show, command_export;

static const Command *const commands[] = {
    &command_infer,   &command_learn,   &command_fit,      &command_simulate, &command_model,
    &command_lattice, &command_measure, &command_estimate, &command_project,  &command_boost,
    &command_resume,  &command_plan,    &command_show,     &command_export};

static const char *command_name(size_t index)
{
    return index < COUNT_OF(commands) ? commands[index]->name : NULL;
}

static void print_overview(FILE *file)
{
    fputs("Usage: [mpirun -np P] qis COMMAND [OPTION]...\n\nqis finds the Hamiltonian of a spin system from "
          "its thermal expectation values.\n\nCommands:\n",
          file);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(file, "  %-10s%s\n", commands[i]->name, commands[i]->purpose);
    fputs("\nqis COMMAND --help lists a command's options, and qis --version gives the version.\nA table "
          "named - is read from standard input.\n\n"
          "Exit codes:\n  0         converged, or met on the boundary\n  1         failed\n  2         bad "
          "usage or input\n"
          "  3         stopped short: max-iterations or stalled\n  4         infeasible: no state has these "
          "values\n  75        interrupted; the run can be resumed\n",
          file);
}

/* Leaves `command` NULL if the words have been answered. */
static bool parse(char **words, const Command **command, Options *options, bool speaks, Error *error)
{
    const bool wants_help = text_among(words[1], "--help|-h|help");
    const char *name = wants_help ? words[2] : words[1];
    size_t index;
    if (!name || text_among(name, "--version|-V")) {
        if (speaks && name)
            puts("qis " PACKAGE_VERSION);
        else if (speaks)
            print_overview(stdout);
        return true;
    }
    TRY(name_find(name, command_name, "command", &index, error) &&
        (wants_help || arguments_parse(options, name, words + 2, error)));
    if (wants_help || options->values[OPTION_HELP]) {
        if (speaks)
            help_print(commands[index]);
        return true;
    }
    *command = commands[index];
    return options->operand || *(*command)->operand == '[' ||
           REFUSE(error, "qis %s needs %s; see qis %s --help", name, (*command)->operand, name);
}

/* Without MPI, only the first of a launcher's processes speaks and acts. The others leave with success,
 * since a failure would make the launcher end the first before its message is out. */
int main(int count, char **words)
{
    launcher_heed_independence();
    const bool is_first = launcher_rank() == 0;
    if (count < 2) {
        if (is_first)
            print_overview(stderr);
        return is_first ? EXIT_USAGE : EXIT_DONE;
    }
    const Command *command = NULL;
    Options options = {0};
    Notes notes = {0};
    Error error;
    int code = EXIT_DONE;
    bool success = parse(words, &command, &options, is_first, &error);
    if (success && command && (!command->act || (command->is_act && !command->is_act(&options)))) {
        code = job_run(command, &options, words);
    } else if (success && command && !launcher_may_match()) {
        launcher_refuse(&error);
        code = job_refuse_launcher(&error);
    } else if (is_first) {
        success = success && (!command || command->act(&options, &notes, &error)) &&
                  write_finish(stdout, "the output", &error);
        console_warn(&notes);
        code = success ? EXIT_DONE : console_fail(&error);
    }
    pool_free(&options.pool);
    return code;
}
