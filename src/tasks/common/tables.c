#include "tasks/common/tables.h"

#include "run/start.h"

bool table_of_terms(Record *record, TermColumns columns, Output *output, Error *error)
{
    if (run_status(record) == STATUS_INFEASIBLE)
        columns = (TermColumns){columns.labels, columns.title, "result/witness", ""};
    const Entry *labels = record_find(record, columns.labels);
    const size_t count = labels ? entry_count(labels) : 0;
    if (!record_find(record, columns.numbers) && !status_is_final(run_status(record)))
        return REFUSE(error, "the run has no result yet");
    const double *numbers = record_require(record, columns.numbers, ENTRY_REAL, count),
                 *errors = record_optional(record, columns.errors, ENTRY_REAL, count),
                 *truncations = record_optional(record, "result/truncation", ENTRY_REAL, count);
    const Entry *names = record_optional(record, "problem/names", ENTRY_TEXT, count)
                             ? record_find(record, "problem/names")
                             : NULL;
    record_require(record, columns.labels, ENTRY_TEXT, count);
    TRY(record_check(record, error));
    output_title(output, "term");
    output_title(output, columns.title);
    output_titles(output, errors ? "error" : "");
    output_titles(output, truncations ? "truncation" : "");
    output_titles(output, names ? "name" : "");
    for (size_t j = 0; j < count; j++) {
        output_text(output, entry_text(labels, j));
        output_number(output, numbers[j]);
        if (errors)
            output_number(output, errors[j]);
        if (truncations)
            output_number(output, truncations[j]);
        if (names)
            output_text(output,
                        text_equal(entry_text(names, j), entry_text(labels, j)) ? "" : entry_text(names, j));
    }
    return true;
}

bool table_of_coefficients(Record *record, const Problem *problem, Output *output, Error *error)
{
    (void)problem;
    const TermColumns columns = {"problem/terms", "coefficient", "result/coefficient", "result/error"};
    return table_of_terms(record, columns, output, error);
}

bool table_of_lambda(Record *record, const Problem *problem, Output *output, Error *error)
{
    (void)problem;
    const TermColumns columns = {"problem/terms", "lambda", "result/lambda", "result/error"};
    return table_of_terms(record, columns, output, error);
}

void table_put_spins(const Record *record, const Problem *problem, Output *output)
{
    if (problem->spins.count)
        output_summary(output, "spins", record_text(record, "spins", ""));
    output_summary_from(output, record, "ions");
}

bool table_of_residuals(Record *record, const Problem *problem, Output *output, Error *error)
{
    const double *fitted = record_require(record, "result/fitted", ENTRY_REAL, problem->count);
    TRY(record_check(record, error));
    table_put_spins(record, problem, output);
    output_titles(output, "term,target,fitted,residual");
    output_titles(output, problem->errors ? "error" : "");
    output_titles(output, problem_has_bounds(problem) ? "lower,upper" : "");
    for (size_t j = 0; j < problem->count; j++) {
        output_text(output, entry_text(problem->labels, j));
        output_number(output, problem->targets[j]);
        output_number(output, fitted[j]);
        output_number(output, fitted[j] - problem->targets[j]);
        if (problem->errors)
            output_number(output, problem->errors[j]);
        if (problem_has_bounds(problem)) {
            output_number(output, problem->lower[j]);
            output_number(output, problem->upper[j]);
        }
    }
    return true;
}
