#include "tasks/simulate/expanded_simulation.h"

#include "engine/expansion/forward.h"
#include "model/operators/term_store.h"
#include "tasks/common/series_growth.h"

bool expanded_simulate(TaskRun *run, const double *lambda, Pool *pool, Averages *averages, Error *error)
{
    const Evaluator *evaluator = run->evaluator;
    Record *record = run->record;
    const Engine *engine = evaluator->engine;
    const Problem *problem = engine->problem;
    const Series *series = expansion_series(engine, DIRECTION_FORWARD);
    const double shots = record_number(record, "problem/shots", 0);
    /* With shots the engine observes the products of these rows, one by one. */
    TermList rows;
    Ground *ground;
    TRY(terms_view(&rows, record, "problem/observed", problem->sites, error) &&
        expansion_ground(evaluator->engine, DIRECTION_FORWARD, &ground, error));
    double *values = TAKE(pool, double, problem->observed.count), *errors = TAKE(pool, double, rows.count);
    TRY(pool_check(pool, error));
    const double noise = shots > 0 && engine->options.expansion.accuracy == 0 ? 1 / sqrt(shots) : 0;
    for (size_t j = 0; j < rows.count; j++)
        for (int64_t p = rows.start[j]; p < rows.start[j + 1]; p++)
            errors[j] = hypot(errors[j], pauli_is_identity(&rows.pauli[p]) ? 0 : noise * rows.weight[p]);
    forward_set_weights(&ground->pieces, lambda);
    forward_want(ground, &rows, growing_accuracy(engine), errors);
    const SeriesJob job = forward_job(fmax(growing_accuracy(engine), noise / 5));
    TRY(growing_run(evaluator, DIRECTION_FORWARD, &job, error));

    double *truncation = record_put(record, "result/truncation", ENTRY_REAL, VECTOR(rows.count), NULL);
    TRY(record_check(record, error));
    forward_read(series, &problem->observed, values, NULL);
    forward_read(series, &rows, NULL, truncation);
    *averages = (Averages){.observed = values};
    forward_read_sums(series, lambda, averages);
    growing_store(record, series, forward_truncation_of_sums(series));
    growing_explain(series, record, run->warnings);
    run->status = series->end == SERIES_COMPLETE ? STATUS_CONVERGED : STATUS_STALLED;
    if (series->end == SERIES_COMPLETE)
        record_remove(record, EXPANSION_STATE);
    return true;
}

void expanded_compare_with_shots(Record *record, const Engine *engine, Notes *warnings)
{
    const Entry *column = record_find(record, "result/truncation");
    if (column && growing_has_fixed_order(engine))
        growing_compare_with_errors(
            engine->options.expansion.order, column->data,
            record_optional(record, "result/observed_error", ENTRY_REAL, entry_count(column)),
            entry_count(column), warnings);
}
