#include "tasks/common/search/results.h"

#include "base/vector.h"

void results_describe_run(Record *record, const Engine *engine, Status status, const Notes *warnings)
{
    const Problem *problem = engine->problem;
    record_put_text(record, "status", status_name(status));
    record_put_text(record, "task", task_name(problem->task));
    record_put_text(record, "engine", engine->name);
    record_remove(record, "eigensolver");
    if (engine->solver)
        record_put_text(record, "eigensolver", engine->solver->name);
    if (*engine->symmetry)
        record_put_text(record, "symmetry", engine->symmetry);
    if (problem->task == TASK_PROJECT)
        record_put_text(record, "divergence", problem->divergence->name);
    record_put_integer(record, "sites", problem_counted_sites(problem));
    if (!problem_has_curves(problem))
        record_put_real(record, "beta",
                        problem->is_at_ground              ? INFINITY
                        : problem->kind == OPERATORS_PAULI ? problem->beta
                                                           : 1);
    record_put_integer(record, "ranks", engine->comm->size);
    record_put_texts(record, "result/warnings", warnings->lines,
                     status_is_final(status) ? warnings->count : 0);
}

static void store_figures(Record *record, const Search *search, Status status)
{
    const Progress *progress = search->progress;
    const Problem *problem = search->problem;
    const bool has_values = progress->evaluations > 0;
    record_put_text(record, "method", search->method->name);
    record_put_integer(record, "iterations", progress->iteration);
    record_put_integer(record, "evaluations", progress->evaluations);
    record_put_real(record, "residual", has_values ? progress->residual : NAN);
    if (search->options.selects_quantum)
        record_put_integer(record, "queries", progress->queries);
    if (progress->is_noisy)
        record_put_real(record, "noise", vector_largest(search->noise, search->count));
    if (problem->task == TASK_INFER) {
        /* With this term the entropy is that of the dual, which errs only in second order. */
        const double correction =
            status == STATUS_CONVERGED ? vector_dot(search->lambda, search->gradient, search->count) : 0;
        record_put_real(record, "entropy",
                        has_values ? progress->entropy + correction + problem_idle_entropy(problem) : NAN);
        record_put_real(record, "log_z",
                        has_values ? progress->potential + problem_idle_entropy(problem) : NAN);
    } else if (problem->task == TASK_BOOST) {
        const double dimension =
            problem->kind == OPERATORS_PAULI
                ? (problem->spins.count
                       ? round(exp(problem_log_states(problem) + problem_idle_entropy(problem)))
                       : exp2((double)(problem->sites + problem->idle_sites)))
                : (double)problem->dimension;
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

Status results_status(const Record *record)
{
    size_t status;
    Error error;
    return name_find(record_text(record, "status", ""), status_name, "status", &status, &error)
               ? (Status)status
               : STATUS_RUNNING;
}
