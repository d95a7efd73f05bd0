#include "tasks/common/search/results.h"

#include "base/vector.h"

static void store_figures(Record *record, const Search *search)
{
    const Progress *progress = search->progress;
    const bool has_values = progress->evaluations > 0;
    record_put_text(record, "method", search->method->name);
    record_put_integer(record, "iterations", progress->iteration);
    record_put_integer(record, "evaluations", progress->evaluations);
    record_put_real(record, "residual", has_values ? progress->residual : NAN);
    if (search->options.selects_quantum)
        record_put_integer(record, "queries", progress->queries);
    if (progress->is_noisy)
        record_put_real(record, "noise", vector_largest(search->noise, search->count));
}

void results_store(Record *record, const Search *search, Status status)
{
    const size_t count = search->count;
    const Problem *problem = search->problem;
    store_figures(record, search);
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
