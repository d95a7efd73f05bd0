#include "tasks/infer/expansion/inversion.h"

#include "base/vector.h"
#include "engine/expansion/forward.h"
#include "tasks/common/series_growth.h"
#include "tasks/common/trajectory.h"
#include "tasks/infer/expansion/cluster_fit.h"

/* Of the accuracy: what a cluster's residual may be, and what a check's own truncation may. */
static const double TOLERANCE_SHARE = 0.01, CHECK_SHARE = 0.4;

/* Of --max-work, for a check. The search has most of the rest. */
static const double CHECK_WORK = 0.4;

static bool open_nothing(Search *search, Record *record, Error *error)
{
    (void)search, (void)record, (void)error;
    return true;
}

const Method method_inversion = {.name = "newton", .open = open_nothing};

/* Of lambda times its scale. The Hessian is at most the scale's square, which bounds an error bar from below.
 */
static double wanted_of(const Search *search, const Engine *engine, size_t j)
{
    const Problem *problem = search->problem;
    const double scale = search->spectra->scale[j];
    const bool follows_errors = problem->errors && engine->options.expansion.accuracy == 0;
    return fmax(growing_accuracy(engine) * scale * problem->beta,
                follows_errors ? problem->errors[j] / scale / 5 : 0);
}

static bool begin(const Solver *solver, const Evaluator *evaluator, bool needs_errors, bool checks,
                  Error *error)
{
    const Search *search = solver->search;
    const Problem *problem = search->problem;
    const Engine *engine = evaluator->engine;
    const double share = checks ? CHECK_SHARE : 1;
    Ground *ground;
    TRY(expansion_ground(evaluator->engine, DIRECTION_INVERSE, &ground, error));
    Pieces *pieces = &ground->pieces;
    forward_set_weights(pieces, NULL);
    forward_want(
        ground, &problem->observed, growing_accuracy(engine),
        record_optional(solver->record, "problem/observed/errors", ENTRY_REAL, problem->observed.count));
    double tolerance = search->options.tolerance;
    /* Then the check is against the data itself, and also counts what the search has left. */
    const bool is_close =
        checks && search->progress->residual <= 2 * TOLERANCE_SHARE * growing_accuracy(engine);
    for (size_t j = 0; j < problem->count; j++) {
        const uint32_t p = pieces->of_terms[j];
        if (p == NO_PIECE)
            continue;
        const double value =
            is_close ? fmin(fmax(search->values[j], search->lower[j]), search->upper[j]) : search->values[j];
        pieces->data[p] = !checks                       ? (PieceData){search->lower[j], search->upper[j], 0}
                          : search_is_active(search, j) ? (PieceData){value, value, 0}
                                                        : (PieceData){-INFINITY, INFINITY, 0};
        pieces->data[p].noise = problem->errors ? problem->errors[j] : 0;
        ground->wanted[p] = share * wanted_of(search, engine, j);
        tolerance =
            fmin(tolerance, fmax(TOLERANCE_SHARE * ground->wanted[p], 1e-13) * search->spectra->scale[j]);
    }
    const bool wants_errors = problem->errors && (solver->settings->wants_errors || needs_errors);
    const SeriesJob job = {.solve = cluster_fit,
                           .direction = DIRECTION_INVERSE,
                           .channels = CHANNEL_FITTED + (!checks && problem_has_bounds(problem)),
                           .usual_evaluations = wants_errors ? 6 : 4,
                           .tolerance = tolerance,
                           .wants_errors = wants_errors,
                           .share_of_errors = engine->options.expansion.accuracy == 0 ? share / 5 : 0,
                           .accuracy_of_sums = INFINITY,
                           .most_work = checks ? CHECK_WORK * engine->options.expansion.most_work : 0};
    return growing_begin(evaluator, DIRECTION_INVERSE, &job, error);
}

/* In the units of the series. */
typedef struct {
    double number, error, truncation;
} Estimate;

static Estimate estimate_of(const Series *series, size_t j)
{
    const Pieces *pieces = &series->ground->pieces;
    const uint32_t p = pieces->of_terms[j];
    if (p == NO_PIECE)
        return (Estimate){0};
    const PieceData *data = &pieces->data[p];
    const double number = series->totals[p], variance = series_channel(series, CHANNEL_VARIANCE)[p],
                 truncation = series->truncation[pieces->pieces[p].link];
    if (isinf(data->lower) && isinf(data->upper))
        return (Estimate){0};
    if (isinf(variance))
        return (Estimate){number, INFINITY, INFINITY};
    /* A multiplier that an inequality holds at zero is zero only within the truncation, in a sum over
     * clusters. */
    if (data->lower != data->upper &&
        (fabs(number) <= truncation || isinf(number > 0 ? data->lower : data->upper)))
        return (Estimate){0, 0, fmax(truncation, fabs(number))};
    return (Estimate){number, sqrt(fabs(variance)), truncation};
}

/* Returns the largest truncation of a coefficient that is finite. */
static double take_sums(Search *search, const Series *series)
{
    const Pieces *pieces = &series->ground->pieces;
    Progress *progress = search->progress;
    Averages sums;
    double largest = 0;
    for (size_t j = 0; j < search->count; j++) {
        const Estimate estimate = estimate_of(series, j);
        const uint32_t p = pieces->of_terms[j];
        search->trial[j] = search->lambda[j] = estimate.number / search->spectra->scale[j];
        search->values[j] = p == NO_PIECE ? search->spectra->constant[j]
                            : series->job.channels > CHANNEL_FITTED
                                ? search->spectra->constant[j] +
                                      series_channel(series, CHANNEL_FITTED)[p] * search->spectra->scale[j]
                                : search->problem->targets[j];
        if (isfinite(estimate.truncation))
            largest = fmax(largest, estimate.truncation / search->spectra->scale[j] / search->problem->beta);
    }
    forward_read_sums(series, NULL, &sums);
    progress->iteration = series->rounds;
    progress->evaluations =
        (int64_t)fmax(series->evaluations, progress->evaluations > 0); /* 0 would mean a new search */
    progress->potential = sums.potential;
    progress->entropy = sums.entropy;
    progress->objective = search_objective(search, search->lambda, sums.potential);
    progress->residual = series->residual;
    return largest;
}

/* The trajectory has a row for each round, with the truncation as its residual. */
static bool note_round(const Solver *solver, const Evaluator *evaluator, const Series *series, Error *error)
{
    Progress *progress = solver->search->progress;
    const double truncation = take_sums(solver->search, series);
    if (!series->rounds)
        progress->objective = problem_log_states(solver->search->problem);
    progress->residual = series->rounds ? truncation : NAN;
    TRY(trajectory_append(solver->record, solver->search, evaluator->seconds(evaluator), error));
    progress->residual = series->residual;
    return true;
}

static bool take_witness(Search *search, const Series *series, Error *error)
{
    SCOPED_PATCH(patch);
    const Pieces *pieces = &series->ground->pieces;
    const double *result = series->weights + series->clusters[series->culprit].weights,
                 *weight = result + HEAD;
    TRY(series_patch(series, series->culprit, &patch, error));
    vector_fill(search->witness, 0, search->count);
    for (size_t i = 0; i < patch.link_count; i++)
        FOR_PIECES (p, pieces, patch.links[i].link) {
            if (pieces->pieces[p].role == PIECE_TERM)
                search->witness[pieces->pieces[p].source] = *weight;
            weight++;
        }
    search->progress->is_infeasible = true;
    search->progress->witness_measured = result[HEAD_WITNESS_VALUE];
    search->progress->witness_support = result[HEAD_WITNESS_BOUND];
    return true;
}

/* The products of one term are taken to err together. */
static bool predict(Response *predictions, const Series *series, Error *error)
{
    const Pieces *pieces = &series->ground->pieces;
    const TermList *rows = &pieces->problem->observed;
    if (!rows->count)
        return true;
    predictions->observed = TAKE(&predictions->pool, double, rows->count);
    predictions->observed_noise = TAKE(&predictions->pool, double, rows->count);
    TRY(pool_check(&predictions->pool, error));
    forward_read(series, rows, predictions->observed, predictions->observed_noise);
    for (size_t i = 0; i < rows->count; i++) {
        double noise = 0;
        for (int64_t p = rows->start[i]; p < rows->start[i + 1]; p++)
            if (pieces->of_observed[p] != NO_PIECE)
                noise += fabs(rows->weight[p]) *
                         sqrt(fabs(series_channel(series, CHANNEL_VARIANCE)[pieces->of_observed[p]]));
        predictions->observed_noise[i] = hypot(predictions->observed_noise[i], noise);
    }
    return true;
}

static bool store_columns(const Solver *solver, const Engine *engine, const Series *series, double *excess,
                          Error *error)
{
    const Search *search = solver->search;
    double *truncations =
               record_put(solver->record, "result/truncation", ENTRY_REAL, VECTOR(search->count), NULL),
           *errors = series->job.wants_errors
                         ? record_put(solver->record, "result/error", ENTRY_REAL, VECTOR(search->count), NULL)
                         : NULL;
    TRY(record_check(solver->record, error));
    *excess = 0;
    for (size_t j = 0; j < search->count; j++) {
        const Estimate estimate = estimate_of(series, j);
        const double scale = search->spectra->scale[j], unit = scale * search->problem->beta;
        const double missing =
            series->end == SERIES_INFEASIBLE
                ? INFINITY
                : estimate.truncation + fabs(search->lambda[j] - estimate.number / scale) * scale;
        truncations[j] = missing / unit;
        if (errors)
            errors[j] = estimate.error / unit;
        if (isfinite(estimate.error))
            *excess = fmax(*excess,
                           missing / fmax(wanted_of(search, engine, j),
                                          engine->options.expansion.accuracy == 0 ? estimate.error / 5 : 0));
    }
    return true;
}

bool inversion_solve(const Solver *solver, const Evaluator *evaluator, bool needs_errors,
                     Response *predictions, Status *status, Error *error)
{
    const Series *series = expansion_series(evaluator->engine, DIRECTION_INVERSE);
    double excess;
    solver->search->progress->is_infeasible = false;
    TRY(begin(solver, evaluator, needs_errors, false, error) && trajectory_clear(solver->record, error) &&
        note_round(solver, evaluator, series, error));
    while (!series->end && (!series->rounds || series->rounds < solver->settings->max_iterations))
        TRY(growing_finish_round(evaluator, DIRECTION_INVERSE, error) &&
            (series->end == SERIES_INFEASIBLE || note_round(solver, evaluator, series, error)));
    if (series->end == SERIES_INFEASIBLE) {
        *status = STATUS_INFEASIBLE;
        return take_witness(solver->search, series, error);
    }
    *status = !series->end                          ? STATUS_MAX_ITERATIONS
              : series->outcomes & OUTCOME_BOUNDARY ? STATUS_BOUNDARY
                                                    : STATUS_CONVERGED;
    return store_columns(solver, evaluator->engine, series, &excess, error) &&
           predict(predictions, series, error);
}

bool inversion_check(const Solver *solver, const Evaluator *evaluator, bool needs_errors,
                     Response *predictions, double *excess, Error *error)
{
    const Series *series = expansion_series(evaluator->engine, DIRECTION_INVERSE);
    TRY(begin(solver, evaluator, needs_errors, true, error));
    while (!series->end)
        TRY(growing_finish_round(evaluator, DIRECTION_INVERSE, error));
    return store_columns(solver, evaluator->engine, series, excess, error) &&
           predict(predictions, series, error);
}
