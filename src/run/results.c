#include "run/results.h"

#include <stdio.h>

#include "base/vector.h"

enum { MOST_NAMED = 6 };

static void store_figures(Record *record, const Search *search, Status status)
{
    const Progress *progress = search->progress;
    const Problem *problem = search->problem;
    const bool has_values = progress->evaluations > 0;
    record_put_text(record, "method", search->method->name);
    record_put_integer(record, "iterations", (int64_t)progress->iteration);
    record_put_integer(record, "evaluations", (int64_t)progress->evaluations);
    record_put_real(record, "residual", has_values ? progress->residual : NAN);
    if (search->options.selects_quantum)
        record_put_integer(record, "queries", (int64_t)progress->queries);
    if (progress->is_noisy)
        record_put_real(record, "noise", vector_largest(search->noise, search->count));
    if (problem->task == TASK_INFER) {
        /* With this term the entropy is that of the dual, which errs only in second order. */
        const double correction =
            status == STATUS_CONVERGED ? vector_dot(search->lambda, search->gradient, search->count) : 0;
        record_put_real(record, "entropy", has_values ? progress->entropy + correction : NAN);
        record_put_real(record, "log_z", has_values ? progress->potential : NAN);
    } else if (problem->task == TASK_BOOST) {
        const double dimension =
            problem->kind == OPERATORS_PAULI ? ldexp(1, problem->sites) : (double)problem->dimension;
        record_put_real(record, "loss", has_values ? progress->potential * dimension : NAN);
    }
}

void results_store(Record *record, const Search *search, Status status)
{
    const size_t count = search->count;
    const Problem *problem = search->problem;
    store_figures(record, search, status);
    record_put(record, "result/lambda", ENTRY_REAL, VECTOR(count), search->lambda);
    record_put(record, "result/fitted", ENTRY_REAL, VECTOR(count), search->values);
    double *coefficients = record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(count), NULL);
    for (size_t j = 0; coefficients && j < count; j++)
        coefficients[j] = 0 - search->lambda[j] / (problem->kind == OPERATORS_PAULI ? problem->beta : 1);
    if (status != STATUS_INFEASIBLE)
        return;
    record_put(record, "result/witness", ENTRY_REAL, VECTOR(count), search->witness);
    record_put_real(record, "witness_value", search->progress->witness_measured);
    record_put_real(record, "witness_bound", search->progress->witness_support);
}

Combination results_combination(const Search *search, const double *direction)
{
    Combination combination = {""};
    const double largest = vector_largest(direction, search->count);
    size_t named = 0, used = 0;
    double unit = 0;
    for (size_t j = 0; j < search->count && named <= MOST_NAMED; j++) {
        if (fabs(direction[j]) < 0.1 * largest)
            continue;
        unit = named ? unit : direction[j] / search->facts->scale[j];
        const double weight = direction[j] / search->facts->scale[j] / unit;
        char *end = combination.text + used;
        if (named++ == MOST_NAMED)
            stpcpy(end, " + ...");
        else
            used += (size_t)snprintf(end, sizeof combination.text - used, "%s%.3g (%.50s)",
                                     !used        ? ""
                                     : weight < 0 ? " - "
                                                  : " + ",
                                     fabs(weight), entry_text(search->problem->labels, j));
    }
    return combination;
}

static void explain_status(Notes *findings, const Search *search, Status status)
{
    const Progress *progress = search->progress;
    const Problem *problem = search->problem;
    if (status == STATUS_BOUNDARY && problem->task == TASK_BOOST)
        notes_add(findings, "the data is separable, so the minimum lies on the boundary: lambda grows "
                            "without bound as --tol shrinks");
    else if (status == STATUS_BOUNDARY)
        notes_add(findings, "only a singular state, on the boundary, has these values: some couplings grow "
                            "without bound as --tol shrinks, so their size means little");
    else if (status == STATUS_MAX_ITERATIONS)
        notes_add(findings,
                  "stopped at the limit of %.0f iterations, with a residual of %.3g; raise --max-iterations "
                  "to go on",
                  progress->iteration, progress->residual);
    else if (status == STATUS_STALLED)
        notes_add(findings,
                  "stalled at a residual of %.3g: no step gains any more. Rounding or noise may not allow "
                  "--tol %g, or nothing has these values",
                  progress->residual, search->options.tolerance);
    else if (status == STATUS_INFEASIBLE)
        notes_add(findings,
                  "infeasible: no state has these values. The table is a witness, not a fit: the data gives "
                  "that sum of terms the value %.10g, and no state more than %.10g.%s",
                  progress->witness_measured, progress->witness_support,
                  problem->start ? " Only matrices that keep Y0's eigenvalues on the edge of the domain count"
                  : problem->task != TASK_INFER ? ""
                  : problem_has_bounds(problem) ? " Try a larger --slack, or wider bounds"
                                                : " If the data is noisy, give its errors and try --slack 1");
}

/* The tolerance is absolute, so it says little about a term in small units. */
static void explain_small_units(Notes *findings, const Search *search)
{
    const double *scale = search->facts->scale;
    size_t least = 0;
    for (size_t j = 1; j < search->count; j++)
        least = scale[j] < scale[least] ? j : least;
    if (scale[least] < 1e-3 && search->options.tolerance > 1e-4 * scale[least])
        notes_add(findings,
                  "--tol %g is not small beside '%.60s', whose size is %.3g, so its result may be far off; "
                  "lower --tol",
                  search->options.tolerance, entry_text(search->problem->labels, least), scale[least]);
}

void results_explain(Notes *findings, const Search *search, Status status)
{
    const OperatorFacts *facts = search->facts;
    explain_status(findings, search, status);
    if (status_is_met(status))
        explain_small_units(findings, search);
    for (size_t n = 0; status != STATUS_INFEASIBLE && n < size_min(facts->null_count, MOST_NAMED); n++)
        notes_add(findings,
                  "the terms are linearly dependent: the combination %s is undetermined, since adding it "
                  "changes no state",
                  results_combination(search, facts->null + n * search->count).text);
    if (status != STATUS_INFEASIBLE && facts->null_count > MOST_NAMED)
        notes_add(findings, "%zu more combinations are undetermined", facts->null_count - MOST_NAMED);
}
