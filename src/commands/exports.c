#include "commands/exports.h"

#include <math.h>

#include "options/option_table.h"
#include "tasks/common/tables.h"
#include "tasks/curve/curve_report.h"
#include "tasks/fit/standard_frame.h"
#include "tasks/list.h"

/* Writes the summary lines, such as the spins and the units, that a table of coefficients needs in order to
 * be read back as an input. */
static void describe_coefficients(const Record *record, const Problem *problem, Output *output)
{
    static const char *const of_curves[] = {"lattice", "spins",      "ions", "impurity",
                                            "units",   "convention", "per",  "axis"};
    if (!problem_has_curves(problem))
        table_put_spins(record, problem, output);
    for (size_t i = 0; problem_has_curves(problem) && i < COUNT_OF(of_curves); i++)
        output_summary_from(output, record, of_curves[i]);
}

static bool put_trajectory(Record *record, const Problem *problem, Output *output, Error *error)
{
    static const char *const names[] = {"trajectory/residual", "trajectory/objective", "trajectory/seconds"};
    const Entry *first = record_find(record, "trajectory/iteration");
    const size_t rows = first ? entry_count(first) : 0;
    const int64_t *iterations = record_require(record, "trajectory/iteration", ENTRY_INTEGER, rows);
    const double *lambda = record_require(record, "trajectory/lambda", ENTRY_REAL, rows * problem->count),
                 *columns[COUNT_OF(names)];
    for (size_t c = 0; c < COUNT_OF(names); c++)
        columns[c] = record_require(record, names[c], ENTRY_REAL, rows);
    TRY(record_check(record, error));
    output_titles(output, "iteration,residual,objective,seconds");
    for (size_t j = 0; j < problem->count; j++)
        output_title(output, entry_text(problem->labels, j));
    for (size_t row = 0; row < rows; row++) {
        output_count(output, iterations[row]);
        for (size_t c = 0; c < COUNT_OF(names); c++)
            output_number(output, columns[c][row]);
        for (size_t j = 0; j < problem->count; j++)
            output_number(output, lambda[row * problem->count + j]);
    }
    return true;
}

/* Writes the held-out terms, or the points of a held-out curve, beside their predictions. */
static bool put_validation(Record *record, const Problem *problem, Output *output, Error *error)
{
    const Curves *curves = &problem->curves;
    const bool is_curve = problem_has_curves(problem);
    const size_t count = is_curve ? curves->count - curves->fitted_count : problem->observed.count;
    const char *labels = is_curve ? "result/validation/point" : "problem/observed/terms";
    if (!record_find(record, "validation"))
        return REFUSE(error,
                      "the run has no validation: that needs --validate, and a fit that has converged");
    const size_t first = curves->fitted_count; /* the held-out points come after the fitted ones */
    const double *values =
                     record_require(record, is_curve ? "problem/points/value" : "problem/observed/values",
                                    ENTRY_REAL, first + count),
                 *errors =
                     record_optional(record, is_curve ? "result/validation/error" : "problem/observed/errors",
                                     ENTRY_REAL, count);
    const double *predicted = record_require(record, is_curve ? "result/curve" : "result/observed",
                                             ENTRY_REAL, first + count),
                 *own_errors = record_require(
                     record, is_curve ? "result/validation/predicted_error" : "result/observed_error",
                     ENTRY_REAL, count);
    record_require(record, labels, ENTRY_TEXT, count);
    TRY(record_check(record, error));
    values += first;
    predicted += first;
    output_titles(output, is_curve ? "point" : "term");
    output_titles(output, "value,error,predicted,predicted_error,score");
    for (size_t i = 0; i < count; i++) {
        const double given_error = errors ? errors[i] : 0;
        const double row[] = {values[i], given_error, predicted[i], own_errors[i],
                              (values[i] - predicted[i]) / hypot(given_error, own_errors[i])};
        output_text(output, entry_text(record_find(record, labels), i));
        for (size_t c = 0; c < COUNT_OF(row); c++)
            output_number(output, row[c]);
    }
    return true;
}

/* Writes the unfitted products on which a fit of records was tested, with their scores. */
static bool put_check(Record *record, const Problem *problem, Output *output, Error *error)
{
    (void)problem;
    const Entry *labels = record_find(record, "result/check/terms");
    if (!labels || labels->type != ENTRY_TEXT)
        return REFUSE(error, "the run has no tests on unfitted products: qis learn makes them, unless its "
                             "goodness is unchecked");
    const double *scores = record_require(record, "result/check/score", ENTRY_REAL, entry_count(labels));
    TRY(record_check(record, error));
    output_titles(output, "term,score");
    for (size_t a = 0; a < entry_count(labels); a++) {
        output_text(output, entry_text(labels, a));
        output_number(output, scores[a]);
    }
    return true;
}

/* Writes the correlation matrix of the coefficients. Coefficients with zero variance, such as fixed ones, are
 * left out. */
static bool put_correlations(Record *record, const Problem *problem, Output *output, Error *error)
{
    const size_t count = problem->count;
    const double *covariance = record_optional(record, "result/covariance", ENTRY_REAL, count * count),
                 *stored = record_optional(record, "result/correlation", ENTRY_REAL, count * count);
    TRY(record_check(record, error) &&
        (covariance || REFUSE(error, "the run has no covariance of its coefficients")));
    const double *diagonal = stored ? stored : covariance;
    output_title(output, "term");
    for (size_t j = 0; j < count; j++)
        if (diagonal[j * count + j] != 0)
            output_title(output, entry_text(problem->labels, j));
    for (size_t i = 0; i < count; i++) {
        if (diagonal[i * count + i] == 0)
            continue;
        output_text(output, entry_text(problem->labels, i));
        for (size_t j = 0; j < count; j++)
            if (diagonal[j * count + j] != 0)
                output_number(output, i == j ? 1
                                             : diagonal[i * count + j] /
                                                   sqrt(diagonal[i * count + i] * diagonal[j * count + j]));
    }
    return true;
}

bool export_table(Record *record, size_t what, Output *output, Notes *notes, Error *error)
{
    const TaskType *task;
    Problem problem;
    if (what == EXPORT_RESIDUALS && text_equal(record_text(record, "expansion", ""), "inverse"))
        notes_add(notes, "these are the values that the clusters were fitted to. For those of the couplings, "
                         "give them to qis simulate");
    TRY(task_of_record(record, &task, error) && problem_view(&problem, &task->problem, record, error));
    if (what == EXPORT_COEFFICIENTS)
        describe_coefficients(record, &problem, output);
    else if (problem_is_forward(&problem))
        return REFUSE(error, "a simulation has no %s", option_table[OPTION_WHAT].choices(what));
    TableWriter *const writers[] = {[EXPORT_COEFFICIENTS] = task->table,
                                    [EXPORT_TRAJECTORY] = put_trajectory,
                                    [EXPORT_RESIDUALS] = task->residuals,
                                    [EXPORT_VALIDATION] = put_validation,
                                    [EXPORT_CORRELATIONS] = put_correlations,
                                    [EXPORT_MINIMA] = curve_report_minima,
                                    [EXPORT_CHECK] = put_check,
                                    [EXPORT_FRAME] = standard_frame_write};
    return writers[what](record, &problem, output, error);
}
