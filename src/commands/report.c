#include "commands/report.h"

#include "tasks/common/search/results.h"
#include "tasks/curve/curve_report.h"

void report_summary(const Record *record, Output *output)
{
    static const char *const keys[] = {"status",
                                       "method",
                                       "engine",
                                       "eigensolver",
                                       "divergence",
                                       "lattice",
                                       "sites",
                                       "spins",
                                       "symmetry",
                                       "beta",
                                       "degeneracy",
                                       "units",
                                       "convention",
                                       "per",
                                       "axis",
                                       "samples",
                                       "shots",
                                       "seed",
                                       "ridge",
                                       "threshold",
                                       "kept",
                                       "expansion",
                                       "order",
                                       "clusters",
                                       "powder_nodes",
                                       "truncation",
                                       "summary_truncation",
                                       "start",
                                       "starts",
                                       "minima",
                                       "points",
                                       "iterations",
                                       "evaluations",
                                       "queries",
                                       "residual",
                                       "misfit",
                                       "within_3_errors",
                                       "noise",
                                       "error_accuracy",
                                       "loss",
                                       "log_z",
                                       "energy",
                                       "energy_error",
                                       "entropy",
                                       "heat_capacity",
                                       "heat_capacity_error",
                                       "divergence_reference_start",
                                       "divergence_reference_result",
                                       "divergence_result_start",
                                       "pythagorean_defect",
                                       "witness_value",
                                       "witness_bound",
                                       "validation",
                                       "validation_chi2",
                                       "validation_terms",
                                       "validation_worst"};
    const char *task = record_text(record, "task", "");
    const bool has_state = text_among(task, "infer|learn|simulate|fit|curve"),
               is_plain = text_among(task, "simulate|curve") && results_status(record) == STATUS_CONVERGED;
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if ((has_state || !text_among(keys[i], "sites|beta")) && !(is_plain && text_equal(keys[i], "status")))
            output_summary_from(output, record, keys[i]);
}

typedef struct {
    const char *labels, *title, *numbers, *errors;
} Columns;

static Columns columns_of(const Record *record)
{
    const char *task = record_text(record, "task", "");
    if (text_equal(task, "simulate"))
        return (Columns){"problem/observed/terms", "value", "result/observed", "result/observed_error"};
    const char *title = text_among(task, "infer|learn|fit") ? "coefficient" : "lambda";
    if (results_status(record) == STATUS_INFEASIBLE)
        return (Columns){"problem/terms", title, "result/witness", ""};
    return (Columns){"problem/terms", title,
                     text_among(task, "infer|learn|fit") ? "result/coefficient" : "result/lambda",
                     "result/error"};
}

bool report_table(Record *record, Output *output, Error *error)
{
    Problem problem;
    if (text_equal(record_text(record, "task", ""), "curve"))
        return problem_view(&problem, record, error) && curve_report_curve(record, &problem, output, error);
    const Columns columns = columns_of(record);
    const Entry *labels = record_find(record, columns.labels);
    const size_t count = labels ? entry_count(labels) : 0;
    if (!record_find(record, columns.numbers) && !status_is_final(results_status(record)))
        return REFUSE(error, "the run has no result yet");
    const double *numbers = record_require(record, columns.numbers, ENTRY_REAL, count),
                 *errors = record_optional(record, columns.errors, ENTRY_REAL, count),
                 *truncations = record_optional(record, "result/truncation", ENTRY_REAL, count);
    record_require(record, columns.labels, ENTRY_TEXT, count);
    TRY(record_check(record, error));
    output_title(output, "term");
    output_title(output, columns.title);
    output_titles(output, errors ? "error" : "");
    output_titles(output, truncations ? "truncation" : "");
    for (size_t j = 0; j < count; j++) {
        output_text(output, entry_text(labels, j));
        output_number(output, numbers[j]);
        if (errors)
            output_number(output, errors[j]);
        if (truncations)
            output_number(output, truncations[j]);
    }
    return true;
}

const char *report_warning(const Record *record, size_t index)
{
    const Entry *warnings = record_find(record, "result/warnings");
    return warnings && warnings->type == ENTRY_TEXT && index < entry_count(warnings)
               ? entry_text(warnings, index)
               : NULL;
}
