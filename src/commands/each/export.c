/* `qis export` loads a run file and prints the table that --what chooses, such as the coefficients or the
 * residuals (commands/exports.h). */
#include "commands/exports.h"
#include "io/hdf5/run_file.h"
#include "run/command.h"

static bool export_run(const Options *options, Outcome *outcome, Error *error)
{
    const size_t what = option_choice(options, OPTION_WHAT);
    TRY(run_file_load(&outcome->record, options->operand, error));
    const char *status = record_text(&outcome->record, "status", "");
    if (!text_equal(status, "converged"))
        notes_add(&outcome->notes, "the run's status is %s%s", status,
                  text_equal(status, "infeasible") && what == EXPORT_COEFFICIENTS
                      ? ", so the table is a witness, not a fit"
                      : "");
    return export_table(&outcome->record, what, &outcome->output, &outcome->notes, error) ||
           WITHIN(error, "%s: ", options->operand);
}

const Command command_export = {.name = "export",
                                .operand = "RUN.h5",
                                .purpose = "Prints a run's coefficients, trajectory or residuals as CSV",
                                .example = "qis export run.h5 --what trajectory",
                                .options = "what",
                                .act = export_run};
