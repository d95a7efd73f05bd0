#include <math.h>
#include <string.h>

#include "cli/command.h"
#include "cli/report.h"
#include "io/hdf5/run_file.h"
#include "io/text/writer.h"

static void print_json(const Record *record, size_t terms)
{
    putchar('{');
    for (const Entry *entry = record->first; entry; entry = entry->next) {
        if (strchr(entry->name, '/'))
            continue;
        Phrase phrase;
        const char *text = report_attribute(record, entry->name, &phrase);
        fputs("\n  ", stdout);
        write_json_string(stdout, entry->name);
        fputs(": ", stdout);
        if (entry->type == ENTRY_TEXT)
            write_json_string(stdout, text);
        else
            fputs(isfinite(record_number(record, entry->name, NAN)) ? text : "null", stdout);
        putchar(',');
    }
    printf("\n  \"terms\": %zu,\n  \"warnings\": [", terms);
    const Entry *warnings = record_find(record, "result/warnings");
    for (size_t i = 0; warnings && warnings->type == ENTRY_TEXT && i < entry_count(warnings); i++) {
        fputs(i ? ", " : "", stdout);
        write_json_string(stdout, entry_text(warnings, i));
    }
    puts("]\n}");
}

static bool act(const Options *options, Notes *notes, Error *error)
{
    (void)notes;
    AT_SCOPE_END(record_free) Record record = {0};
    TRY(run_file_load(&record, options->operand, error));
    const Entry *labels = record_find(&record, "problem/terms");
    if (!labels)
        return REFUSE(error, "%s: the run file is damaged: it holds no problem", options->operand);
    if (options->values[OPTION_JSON]) {
        print_json(&record, entry_count(labels));
        return true;
    }
    write_summary(stdout, "task", record_text(&record, "task", ""));
    report_summary(&record);
    printf("# terms: %zu\n# ranks: %.0f\n# seconds: %.4g\n", entry_count(labels),
           record_number(&record, "ranks", 0), record_number(&record, "seconds", 0));
    printf("# all_evaluations: %.0f\n", record_number(&record, "all_evaluations", 0));
    write_summary(stdout, "version", record_text(&record, "version", ""));
    write_summary(stdout, "command_line", record_text(&record, "command_line", ""));
    report_warnings(&record);
    return true;
}

const Command command_show = {.name = "show",
                              .operand = "RUN.h5",
                              .purpose = "Sums up a run, finished or still running",
                              .example = "qis show run.h5 --json",
                              .act = act};
