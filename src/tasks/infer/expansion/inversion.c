/* lambda_j is the coefficient of term j in K = -beta H, and scale_j is how much a unit of lambda_j changes K.
 * The series (engine/expansion/series/series.h) sums lambda_j scale_j over the clusters. */
#include "tasks/infer/expansion/inversion.h"

#include "base/vector.h"
#include "engine/expansion/forward.h"
#include "stats/bars/store.h"
#include "tasks/common/series_growth.h"
#include "tasks/common/trajectory.h"
#include "tasks/infer/expansion/cluster_fit.h"

/* The residual of a cluster's fit may be this fraction of the wanted accuracy. */
static const double TOLERANCE_FRACTION = 0.01;
/* inversion_check measures the error of a search with an inverse series. That series' own truncation error
 * may be this fraction of the wanted accuracy. */
static const double CHECK_ACCURACY_FRACTION = 0.4;

/* The fraction of --max-work that inversion_check may use. The search that it checks has a separate limit;
 * see search_limits.c. */
static const double CHECK_WORK_FRACTION = 0.4;

static bool open_nothing(Search *search, Record *record, Error *error)
{
    (void)search, (void)record, (void)error;
    return true;
}

const Method method_inversion = {.name = "newton", .open = open_nothing};

/* The accuracy wanted for lambda_j scale_j. It follows from --accuracy. Without that option, a fifth of the
 * error bar suffices if that is more than the default. The error bar is not known yet, so its lower bound
 * error_j / scale_j is used, where error_j is the error of the term's measured value. That bound holds
 * because the Hessian of ln Z is at most scale_j^2. */
static double wanted_accuracy(const Search *search, const Engine *engine, size_t j)
{
    const Problem *problem = search->problem;
    const double scale = search->spectra->scale[j];
    return fmax(requested_accuracy(engine) * scale * problem->beta,
                problem->errors ? accuracy_for_error_bar(engine, problem->errors[j] / scale) : 0);
}

/* Sets the values that the clusters are to fit, and fills in the `job` that fits them. Those values are the
 * data or, if `is_check`, the expectation values that a search has reached. */
static bool set_up_inversion(const LambdaSolver *solver, bool needs_errors, bool is_check, SeriesJob *job,
                             Error *error)
{
    const Search *search = solver->search;
    const Problem *problem = search->problem;
    Engine *engine = solver->evaluator->engine;
    const double share = is_check ? CHECK_ACCURACY_FRACTION : 1;
    SeriesInput *input;
    TRY(expansion_input(engine, DIRECTION_INVERSE, &input, error));
    LinkOperators *operators = &input->operators;
    forward_set_coefficients(operators, NULL);
    forward_tighten_accuracy(
        input, &problem->observed, requested_accuracy(engine),
        record_optional(solver->record, "problem/observed/errors", ENTRY_REAL, problem->observed.count));
    double tolerance = search->options.tolerance;
    /* If the search is this close to the data, the check inverts the data itself, and so also counts the
     * search's remaining error. */
    const bool is_close =
        is_check && search->progress->residual <= 2 * TOLERANCE_FRACTION * requested_accuracy(engine);
    for (size_t j = 0; j < problem->count; j++) {
        const uint32_t p = operators->of_terms[j];
        if (p == NO_OPERATOR)
            continue;
        const double value =
            is_close ? fmin(fmax(search->values[j], search->lower[j]), search->upper[j]) : search->values[j];
        operators->data[p] = !is_check ? (OperatorBounds){search->lower[j], search->upper[j], 0}
                             : search_is_active(search, j) ? (OperatorBounds){value, value, 0}
                                                           : (OperatorBounds){-INFINITY, INFINITY, 0};
        operators->data[p].noise = problem->errors ? problem->errors[j] : 0;
        input->wanted_accuracy[p] = share * wanted_accuracy(search, engine, j);
        tolerance = fmin(tolerance, fmax(TOLERANCE_FRACTION * input->wanted_accuracy[p], 1e-13) *
                                        search->spectra->scale[j]);
    }
    const bool wants_errors = problem->errors && (solver->settings->wants_errors || needs_errors);
    *job = (SeriesJob){.solve = cluster_fit,
                       .direction = DIRECTION_INVERSE,
                       .channel_count = CHANNEL_FITTED + (!is_check && problem_has_bounds(problem)),
                       .expected_evaluations = wants_errors ? 6 : 4,
                       .tolerance = tolerance,
                       .wants_errors = wants_errors,
                       .error_bar_fraction = accuracy_for_error_bar(engine, share),
                       .accuracy_of_sums = INFINITY,
                       .most_work = is_check ? CHECK_WORK_FRACTION * engine->options.expansion.most_work : 0};
    return true;
}

/* lambda_j scale_j, as the series sums it, with its statistical error and its truncation error. */
typedef struct {
    double value, error, truncation;
} CouplingEstimate;

/* Reads the estimate for term j from the series. It is all zero if the data does not constrain that term. */
static CouplingEstimate coupling_estimate(const Series *series, size_t j)
{
    const LinkOperators *operators = series->operators;
    const uint32_t p = operators->of_terms[j];
    if (p == NO_OPERATOR || (isinf(operators->data[p].lower) && isinf(operators->data[p].upper)))
        return (CouplingEstimate){0};
    const OperatorBounds *data = &operators->data[p];
    const double value = series->operator_sums[p], variance = series_channel(series, CHANNEL_VARIANCE)[p],
                 truncation = series->truncation[operators->items[p].link];
    if (isinf(variance))
        return (CouplingEstimate){value, INFINITY, INFINITY};
    /* Where an inequality holds lambda_j at zero, the sum over clusters is zero only within its truncation
     * error. Such a sum, or one of the forbidden sign, is taken as zero. */
    if (data->lower != data->upper &&
        (fabs(value) <= truncation || isinf(value > 0 ? data->lower : data->upper)))
        return (CouplingEstimate){0, 0, fmax(truncation, fabs(value))};
    return (CouplingEstimate){value, sqrt(fabs(variance)), truncation};
}

/* Copies the series' sums into the search. Returns the largest finite truncation error of a coefficient. */
static double copy_sums_to_search(Search *search, const Series *series)
{
    SearchProgress *progress = search->progress;
    const bool has_fitted = series->job.channel_count > CHANNEL_FITTED;
    Averages sums;
    double largest = 0;
    for (size_t j = 0; j < search->count; j++) {
        const CouplingEstimate estimate = coupling_estimate(series, j);
        const uint32_t p = series->operators->of_terms[j];
        const double scale = search->spectra->scale[j], constant = search->spectra->constant[j];
        search->trial[j] = search->lambda[j] = estimate.value / scale;
        search->values[j] = p == NO_OPERATOR ? constant
                            : has_fitted     ? constant + series_channel(series, CHANNEL_FITTED)[p] * scale
                                             : search->problem->targets[j];
        if (isfinite(estimate.truncation))
            largest = fmax(largest, estimate.truncation / scale / search->problem->beta);
    }
    forward_read_sums(series, NULL, &sums);
    progress->iteration = series->round_count;
    /* A count of 0 would mark the search as not begun. */
    progress->evaluations = (int64_t)fmax(series->evaluations, progress->evaluations > 0);
    progress->potential = sums.potential;
    progress->entropy = sums.entropy;
    progress->objective = search_objective(search, search->lambda, sums.potential);
    progress->residual = series->residual;
    return largest;
}

/* Updates the search after a round of clusters, and adds a row to the log of iterations. That row has the
 * truncation error in place of the residual. */
static bool record_round(const LambdaSolver *solver, const Series *series, Error *error)
{
    SearchProgress *progress = solver->search->progress;
    const double truncation = copy_sums_to_search(solver->search, series);
    if (!series->round_count)
        progress->objective = problem_log_states(solver->search->problem);
    progress->residual = series->round_count ? truncation : NAN;
    TRY(lambda_solver_log_iterate(solver, error));
    progress->residual = series->residual;
    return true;
}

/* Copies the witness to the search from the cluster that found it. A witness is a sum of terms whose measured
 * value no state can have, which proves the data infeasible. */
static bool copy_witness(Search *search, const Series *series, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    const LinkOperators *operators = series->operators;
    const double *result = series_weights(series, series->failed_cluster), *weight = result + HEAD_LENGTH;
    TRY(series_subgraph(series, series->failed_cluster, &subgraph, error));
    vector_fill(search->witness, 0, search->count);
    for (size_t i = 0; i < subgraph.link_count; i++)
        FOR_OPERATORS (p, operators, subgraph.links[i].link) {
            if (operators->items[p].role == ROLE_TERM)
                search->witness[operators->items[p].term_index] = *weight;
            weight++;
        }
    search->progress->is_infeasible = true;
    search->progress->witness_measured = result[HEAD_WITNESS_VALUE];
    search->progress->witness_support = result[HEAD_WITNESS_BOUND];
    return true;
}

/* Predicts the observables that are not fitted, with errors that combine truncation and noise. The
 * statistical errors of an observable's Pauli products are added linearly, as if they were fully
 * correlated. */
static bool predict_observables(Response *predictions, const Series *series, Error *error)
{
    const LinkOperators *operators = series->operators;
    const TermList *rows = &operators->problem->observed;
    if (!rows->count)
        return true;
    predictions->observed = ALLOC(&predictions->pool, double, rows->count);
    predictions->observed_noise = ALLOC(&predictions->pool, double, rows->count);
    TRY(pool_check(&predictions->pool, error));
    forward_read(series, rows, predictions->observed, predictions->observed_noise);
    for (size_t i = 0; i < rows->count; i++) {
        double noise = 0;
        for (int64_t p = rows->start[i]; p < rows->start[i + 1]; p++)
            if (operators->of_observed[p] != NO_OPERATOR)
                noise += fabs(rows->weight[p]) *
                         sqrt(fabs(series_channel(series, CHANNEL_VARIANCE)[operators->of_observed[p]]));
        predictions->observed_noise[i] = hypot(predictions->observed_noise[i], noise);
    }
    return true;
}

/* Stores each coefficient's truncation error, and its error bar if one is wanted. The truncation error
 * includes the distance between the search's lambda and the series' sum. `excess` gets the largest ratio of
 * truncation error to wanted accuracy. */
static bool store_errors(const LambdaSolver *solver, const Series *series, double *excess, Error *error)
{
    const Search *search = solver->search;
    const Engine *engine = solver->evaluator->engine;
    double *truncations =
               record_put(solver->record, "result/truncation", ENTRY_REAL, VECTOR(search->count), NULL),
           *errors =
               series->job.wants_errors ? error_bars_put(solver->record, search->count, false).errors : NULL;
    TRY(record_check(solver->record, error));
    *excess = 0;
    for (size_t j = 0; j < search->count; j++) {
        const CouplingEstimate estimate = coupling_estimate(series, j);
        const double scale = search->spectra->scale[j], unit = scale * search->problem->beta;
        const double distance = fabs(search->lambda[j] - estimate.value / scale) * scale,
                     truncation =
                         series->end == SERIES_INFEASIBLE ? INFINITY : estimate.truncation + distance;
        truncations[j] = truncation / unit;
        if (errors)
            errors[j] = estimate.error / unit;
        const double wanted =
            fmax(wanted_accuracy(search, engine, j), accuracy_for_error_bar(engine, estimate.error));
        if (isfinite(estimate.error))
            *excess = fmax(*excess, truncation / wanted);
    }
    return true;
}

bool inversion_solve(const LambdaSolver *solver, bool needs_errors, Response *predictions, Status *status,
                     Error *error)
{
    const Series *series = expansion_series(solver->evaluator->engine, DIRECTION_INVERSE);
    SeriesJob job;
    double excess;
    solver->search->progress->is_infeasible = false;
    TRY(set_up_inversion(solver, needs_errors, false, &job, error) &&
        series_growth_begin(solver->evaluator, &job, error) && trajectory_clear(solver->record, error) &&
        record_round(solver, series, error));
    while (!series->end && (!series->round_count || series->round_count < solver->settings->max_iterations))
        TRY(series_growth_finish_round(solver->evaluator, DIRECTION_INVERSE, error) &&
            (series->end == SERIES_INFEASIBLE || record_round(solver, series, error)));
    if (series->end == SERIES_INFEASIBLE) {
        *status = STATUS_INFEASIBLE;
        return copy_witness(solver->search, series, error);
    }
    *status = !series->end                          ? STATUS_MAX_ITERATIONS
              : series->outcomes & OUTCOME_BOUNDARY ? STATUS_BOUNDARY
                                                    : STATUS_CONVERGED;
    return store_errors(solver, series, &excess, error) && predict_observables(predictions, series, error);
}

bool inversion_check(const LambdaSolver *solver, bool needs_errors, Response *predictions, double *excess,
                     Error *error)
{
    const Series *series = expansion_series(solver->evaluator->engine, DIRECTION_INVERSE);
    SeriesJob job;
    TRY(set_up_inversion(solver, needs_errors, true, &job, error) &&
        series_growth_run(solver->evaluator, &job, error));
    return store_errors(solver, series, excess, error) && predict_observables(predictions, series, error);
}
