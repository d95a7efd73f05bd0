/* `qis show` prints the summary and the warnings of a run file, as summary lines or as JSON. */
#include <math.h>
#include <string.h>

#include "commands/report.h"
#include "io/hdf5/run_file.h"
#include "io/text/writer.h"
#include "run/command.h"

/* Prints one JSON object with the record's top-level entries, the number of terms and the warnings. */
static void write_json(FILE *file, const Record *record, size_t terms)
{
    fputc('{', file);
    for (const Entry *entry = record->first; entry; entry = entry->next) {
        if (strchr(entry->name, '/'))
            continue;
        const double number = record_number(record, entry->name, NAN);
        fputs("\n  ", file);
        write_json_string(file, entry->name);
        fputs(": ", file);
        if (entry->type == ENTRY_TEXT)
            write_json_string(file, record_text(record, entry->name, ""));
        else if (entry->type == ENTRY_INTEGER && isfinite(number))
            fprintf(file, "%.0f", number);
        else
            fputs(isfinite(number) ? format_number(number).text : "null", file);
        fputc(',', file);
    }
    fprintf(file, "\n  \"terms\": %zu,\n  \"warnings\": [", terms);
    for (size_t i = 0; report_warning(record, i); i++) {
        fputs(i ? ", " : "", file);
        write_json_string(file, report_warning(record, i));
    }
    fputs("]\n}\n", file);
}

static bool show_run(const Options *options, Outcome *outcome, Error *error)
{
    Output *output = &outcome->output;
    const Record *record = &outcome->record;
    TRY(run_file_load(&outcome->record, options->operand, error));
    const Entry *labels = record_find(record, "problem/terms");
    if (!labels)
        return REFUSE(error, "%s: the run file is damaged: it holds no problem", options->operand);
    if (option_is_on(options, OPTION_JSON)) {
        write_json(output->file, record, entry_count(labels));
        return true;
    }
    output_summary(output, "task", record_text(record, "task", ""));
    report_summary(record, output);
    output_summary_count(output, "terms", (int64_t)entry_count(labels));
    output_summary_whole(output, "ranks", record_number(record, "ranks", 0));
    output_summary_rough(output, "seconds", record_number(record, "seconds", 0), 4);
    output_summary_whole(output, "all_evaluations", record_number(record, "all_evaluations", 0));
    output_summary(output, "version", record_text(record, "version", ""));
    output_summary(output, "command_line", record_text(record, "command_line", ""));
    for (size_t i = 0; report_warning(record, i); i++)
        notes_add(&outcome->notes, "%s", report_warning(record, i));
    return true;
}

const Command command_show = {.name = "show",
                              .operand = "RUN.h5",
                              .purpose = "Sums up a run, finished or still running",
                              .example = "qis show run.h5 --json",
                              .options = "json",
                              .act = show_run};
