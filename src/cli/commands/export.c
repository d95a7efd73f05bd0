#include <math.h>

#include "cli/command.h"
#include "cli/curve_report.h"
#include "cli/report.h"
#include "io/hdf5/run_file.h"
#include "io/text/writer.h"
#include "model/problem.h"

/* Without it the table would be read for spins 1/2. */
static void print_spins(const Record *record, const Problem *problem)
{
    if (problem->spins.count)
        write_summary(stdout, "spins", record_text(record, "spins", ""));
}

static bool print_coefficients(Record *record, const Problem *problem, Error *error)
{
    static const char *const of_curves[] = {"lattice", "spins", "units", "convention", "per", "axis"};
    Phrase phrase;
    if (!problem_has_curves(problem))
        print_spins(record, problem);
    for (size_t i = 0; problem_has_curves(problem) && i < COUNT_OF(of_curves); i++)
        if (record_find(record, of_curves[i]))
            write_summary(stdout, of_curves[i], report_attribute(record, of_curves[i], &phrase));
    return report_table(record, error);
}

static bool print_trajectory(Record *record, const Problem *problem, Error *error)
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
    fputs("iteration,residual,objective,seconds", stdout);
    for (size_t j = 0; j < problem->count; j++) {
        putchar(',');
        write_cell(stdout, entry_text(problem->labels, j));
    }
    for (size_t row = 0; row < rows; row++) {
        printf("\n%lld", (long long)iterations[row]);
        for (size_t c = 0; c < COUNT_OF(names); c++)
            write_number(stdout, columns[c][row]);
        for (size_t j = 0; j < problem->count; j++)
            write_number(stdout, lambda[row * problem->count + j]);
    }
    putchar('\n');
    return true;
}

static bool print_residuals(Record *record, const Problem *problem, Error *error)
{
    if (problem_has_curves(problem))
        return curve_report_residuals(record, problem, error);
    if (problem->task == TASK_LEARN && !record_find(record, "result/fitted"))
        return REFUSE(
            error,
            "the run has no fitted means; the pseudolikelihood gives them only with --engine montecarlo");
    const double *fitted = record_require(record, "result/fitted", ENTRY_REAL, problem->count);
    TRY(record_check(record, error));
    print_spins(record, problem);
    printf("term,target,fitted,residual%s%s\n", problem->errors ? ",error" : "",
           problem_has_bounds(problem) ? ",lower,upper" : "");
    for (size_t j = 0; j < problem->count; j++) {
        write_cell(stdout, entry_text(problem->labels, j));
        write_number(stdout, problem->targets[j]);
        write_number(stdout, fitted[j]);
        write_number(stdout, fitted[j] - problem->targets[j]);
        if (problem->errors)
            write_number(stdout, problem->errors[j]);
        if (problem_has_bounds(problem)) {
            write_number(stdout, problem->lower[j]);
            write_number(stdout, problem->upper[j]);
        }
        putchar('\n');
    }
    return true;
}

static bool print_validation(Record *record, const Problem *problem, Error *error)
{
    const size_t count = problem->observed.count;
    if (!record_find(record, "validation"))
        return REFUSE(error,
                      "the run has no validation: that needs --validate, and a fit that has converged");
    const double *values = record_require(record, "problem/observed/values", ENTRY_REAL, count),
                 *errors = record_optional(record, "problem/observed/errors", ENTRY_REAL, count);
    const double *predicted = record_require(record, "result/observed", ENTRY_REAL, count),
                 *own_errors = record_require(record, "result/observed_error", ENTRY_REAL, count);
    record_require(record, "problem/observed/terms", ENTRY_TEXT, count);
    TRY(record_check(record, error));
    puts("term,value,error,predicted,predicted_error,score");
    for (size_t i = 0; i < count; i++) {
        const double given_error = errors ? errors[i] : 0;
        const double row[] = {values[i], given_error, predicted[i], own_errors[i],
                              (values[i] - predicted[i]) / hypot(given_error, own_errors[i])};
        write_cell(stdout, entry_text(record_find(record, "problem/observed/terms"), i));
        for (size_t c = 0; c < COUNT_OF(row); c++)
            write_number(stdout, row[c]);
        putchar('\n');
    }
    return true;
}

/* Rows whose variance is zero, as a fixed one's is, are left out. */
static bool print_correlations(Record *record, const Problem *problem, Error *error)
{
    const size_t count = problem->count;
    const double *covariance = record_optional(record, "result/covariance", ENTRY_REAL, count * count),
                 *stored = record_optional(record, "result/correlation", ENTRY_REAL, count * count);
    TRY(record_check(record, error) &&
        (covariance || REFUSE(error, "the run has no covariance of its coefficients")));
    const double *diagonal = stored ? stored : covariance;
    fputs("term", stdout);
    for (size_t j = 0; j < count; j++)
        if (diagonal[j * count + j] != 0) {
            putchar(',');
            write_cell(stdout, entry_text(problem->labels, j));
        }
    for (size_t i = 0; i < count; i++) {
        if (diagonal[i * count + i] == 0)
            continue;
        putchar('\n');
        write_cell(stdout, entry_text(problem->labels, i));
        for (size_t j = 0; j < count; j++)
            if (diagonal[j * count + j] != 0)
                write_number(stdout, i == j ? 1
                                            : diagonal[i * count + j] /
                                                  sqrt(diagonal[i * count + i] * diagonal[j * count + j]));
    }
    putchar('\n');
    return true;
}

static bool (*const exports[])(Record *record, const Problem *problem, Error *error) = {
    [EXPORT_COEFFICIENTS] = print_coefficients, [EXPORT_TRAJECTORY] = print_trajectory,
    [EXPORT_RESIDUALS] = print_residuals,       [EXPORT_VALIDATION] = print_validation,
    [EXPORT_CORRELATIONS] = print_correlations, [EXPORT_MINIMA] = curve_report_minima};

static bool act(const Options *options, Notes *notes, Error *error)
{
    AT_SCOPE_END(record_free) Record record = {0};
    Problem problem;
    const size_t what = option_choice(options, OPTION_WHAT);
    TRY(run_file_load(&record, options->operand, error));
    const char *status = record_text(&record, "status", "");
    if (!text_equal(status, "converged"))
        notes_add(notes, "the run's status is %s%s", status,
                  text_equal(status, "infeasible") && what == EXPORT_COEFFICIENTS
                      ? ", so the table is a witness, not a fit"
                      : "");
    if (what == EXPORT_RESIDUALS && text_equal(record_text(&record, "expansion", ""), "inverse"))
        notes_add(notes, "these are the values that the clusters were fitted to. For those of the couplings, "
                         "give them to qis simulate");
    return (problem_view(&problem, &record, error) &&
            (what == EXPORT_COEFFICIENTS || (problem.task != TASK_SIMULATE && problem.task != TASK_CURVE) ||
             REFUSE(error, "a simulation has no %s", options->values[OPTION_WHAT])) &&
            exports[what](&record, &problem, error)) ||
           WITHIN(error, "%s: ", options->operand);
}

const Command command_export = {.name = "export",
                                .operand = "RUN.h5",
                                .purpose = "Prints a run's coefficients, trajectory or residuals as CSV",
                                .example = "qis export run.h5 --what trajectory",
                                .act = act};
