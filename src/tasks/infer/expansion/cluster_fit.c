#include "tasks/infer/expansion/cluster_fit.h"

#include "base/vector.h"
#include "engine/expansion/evidence/correlations.h"
#include "method/list.h"
#include "stats/bars/uncertainty.h"
#include "stats/estimator.h"

enum { MOST_ITERATIONS = 300, MOST_POLISHES = 4 };

/* The last step is taken without a look at where it leads. This is its error, as a share of its length. */
static const double STEP_ERROR = 0.5, ROUNDING = 1e-15;

/* A costly Hessian is not measured once smaller clusters have settled the variances to this. */
static const double SETTLED_VARIANCE = 0.01, CHEAP_HESSIAN = 2e-3;

typedef struct {
    const ClusterTask *task;
    Local *local;
    Record record;
    Search search;
    Status status;
    bool has_proposal; /* else the trial is what is left of a step that failed */
} Fit;

static void fit_free(Fit *fit)
{
    search_close(&fit->search);
    record_free(&fit->record);
}

static double *channel_of(const Fit *fit, size_t channel)
{
    return fit->task->result + HEAD + channel * fit->local->count;
}

static const double *inherited(const Fit *fit, size_t channel)
{
    return fit->task->inherited + HEAD + channel * fit->local->count;
}

/* A cluster is solved on one rank, and is asked only for averages. */
static bool call_locally(const Evaluator *evaluator, EngineCall *call, Error *error)
{
    const Fit *fit = evaluator->context;
    fit->task->result[HEAD_EVALUATIONS]++;
    return local_evaluate(fit->local, call->parameters, *(const Request *)call->arguments, call->result,
                          error);
}

static void keep_quiet(const Evaluator *evaluator, const char *activity)
{
    (void)evaluator, (void)activity;
}

static Evaluator evaluator_of(Fit *fit)
{
    return (Evaluator){.engine = &fit->local->engine,
                       .context = fit,
                       .call = call_locally,
                       .evaluate = evaluator_averages,
                       .announce = keep_quiet};
}

static bool step(Fit *fit, Error *error)
{
    const Evaluator evaluator = evaluator_of(fit);
    Averages averages;
    TRY(evaluator_averages(&evaluator, fit->search.trial, search_ask(&fit->search), &averages, error) &&
        search_tell(&fit->search, &averages, &fit->has_proposal, error));
    fit->status = search_status(&fit->search, MOST_ITERATIONS);
    return true;
}

/* Among the terms that stay finite. */
static double length_of_step(const Fit *fit)
{
    const Search *search = &fit->search;
    double length = 0;
    for (size_t j = 0; j < search->count; j++)
        if (isfinite(channel_of(fit, CHANNEL_VARIANCE)[fit->local->term_place[j]]))
            length = fmax(length, fabs(search->trial[j] - search->lambda[j]) * search->spectra->scale[j]);
    return length;
}

/* Where the series does not converge, zero may be the better start. */
static bool start(Fit *fit, Error *error)
{
    Search *search = &fit->search;
    TRY(search_open(search, &fit->record, error));
    for (size_t j = 0; j < search->count; j++) {
        const double lambda =
            inherited(fit, CHANNEL_NUMBER)[fit->local->term_place[j]] / search->spectra->scale[j];
        search->trial[j] = isfinite(lambda > 0 ? search->lower[j] : search->upper[j]) ? lambda : 0;
    }
    TRY(step(fit, error));
    if (fit->status != STATUS_RUNNING ||
        search->progress->objective <=
            problem_log_states(search->problem) + problem_prior_ceiling(search->problem))
        return true;
    vector_fill(search->trial, 0, search->count);
    search_restart(search);
    return step(fit, error);
}

static bool search_for_lambda(Fit *fit, Error *error)
{
    TRY(start(fit, error));
    while (fit->status == STATUS_RUNNING)
        TRY(step(fit, error));
    for (int i = 0; i < MOST_POLISHES && fit->status == STATUS_CONVERGED && fit->has_proposal &&
                    length_of_step(fit) > 5 * fit->search.options.tolerance;
         i++)
        TRY(step(fit, error));
    /* A part's boundary is the cluster's too, though a start far out hides it. */
    for (size_t place = 0; fit->status == STATUS_CONVERGED && place < fit->local->count; place++)
        fit->status = isinf(inherited(fit, CHANNEL_VARIANCE)[place]) ? STATUS_BOUNDARY : fit->status;
    return true;
}

static bool needs_hessian(const Fit *fit)
{
    const ClusterTask *task = fit->task;
    const bool is_cheap =
        !fit->local->engine.solver || fit->local->engine.work * (double)fit->search.count < CHEAP_HESSIAN;
    return fit->status == STATUS_BOUNDARY || (task->job->wants_errors && fit->status == STATUS_CONVERGED &&
                                              (is_cheap || task->variance_change > SETTLED_VARIANCE));
}

static void predict_variances(const Fit *fit, const double *slopes, const double *covariance)
{
    const size_t count = fit->search.count, observed = fit->local->problem.observed.count;
    for (size_t i = 0; i < observed; i++) {
        double variance = 0;
        for (size_t a = 0; a < count; a++)
            for (size_t b = 0; b < count; b++)
                variance += slopes[a * observed + i] * covariance[a * count + b] * slopes[b * observed + i];
        channel_of(fit, CHANNEL_VARIANCE)[fit->local->observed_place[i]] = variance;
    }
}

/* No rank ever holds the covariance of all values: a cluster gets its own from the shots on its sites. */
static bool estimate_covariance(Local *local, Error *error)
{
    AT_SCOPE_END(row_set_free) RowSet rows = {0};
    AT_SCOPE_END(estimator_close) Estimator estimator = {0};
    const Records *records = &local->outer->problem->records;
    const size_t count = local->problem.count, sites = (size_t)local->sites.count;
    if (!records->count)
        return true;
    double *covariance = TAKE(&local->pool, double, count *(count + 2)), *spare = covariance + count * count;
    TRY(pool_check(&local->pool, error) &&
        records_restrict(records, local->sites.site, sites, &rows, error) &&
        estimator_open(&estimator, &local->problem.terms, sites, true, error));
    estimator_add_rows(&estimator, &rows);
    estimator_finish(&estimator, 1, spare, spare + count, covariance);
    local->problem.covariance = covariance;
    return true;
}

static bool measure_variances(Fit *fit, Error *error)
{
    AT_SCOPE_END(response_free) Response response = {0};
    AT_SCOPE_END(notes_free) Notes unheard = {0};
    const Search *search = &fit->search;
    const Evaluator evaluator = evaluator_of(fit);
    vector_copy(channel_of(fit, CHANNEL_VARIANCE), inherited(fit, CHANNEL_VARIANCE), fit->local->count);
    if (!needs_hessian(fit))
        return true;
    TRY(estimate_covariance(fit->local, error) &&
        response_measure(&response, search, &evaluator, (ResponseNeeds){.needs_errors = true}, &fit->record,
                         &unheard, error) &&
        uncertainty_store(&fit->record, search, &response, fit->status, &(BarAccuracy){0}, &unheard, error));
    const double *errors = record_require(&fit->record, "result/error", ENTRY_REAL, search->count),
                 *covariance = record_require(&fit->record, "result/covariance", ENTRY_REAL,
                                              search->count * search->count);
    TRY(record_check(&fit->record, error));
    for (size_t j = 0; j < search->count; j++) {
        double *variance = &channel_of(fit, CHANNEL_VARIANCE)[fit->local->term_place[j]];
        *variance = isinf(*variance) ? *variance : pow(errors[j] * search->spectra->scale[j], 2);
        fit->status = isinf(*variance) ? STATUS_BOUNDARY : fit->status;
    }
    predict_variances(fit, response.observed_slopes, covariance);
    return true;
}

static void write_witness(const Fit *fit)
{
    double *result = fit->task->result;
    result[HEAD_OUTCOME] = OUTCOME_INFEASIBLE;
    result[HEAD_WITNESS_VALUE] = fit->search.progress->witness_measured;
    result[HEAD_WITNESS_BOUND] = fit->search.progress->witness_support;
    for (size_t j = 0; j < fit->search.count; j++)
        channel_of(fit, CHANNEL_NUMBER)[fit->local->term_place[j]] = fit->search.witness[j];
}

static void write_solution(const Fit *fit, const double *lambda)
{
    const Search *search = &fit->search;
    const Progress *progress = search->progress;
    const double length = length_of_step(fit), residual = search_relative_residual(search);
    /* Rounding may stall a search just short of a tight tolerance. */
    const bool is_solved = status_is_met(fit->status) || residual < 1e-11;
    double *result = fit->task->result;
    result[HEAD_OUTCOME] = (fit->status == STATUS_BOUNDARY ? OUTCOME_BOUNDARY : 0) |
                           (is_solved ? 0 : OUTCOME_UNSOLVED) |
                           (search->spectra->null_count ? OUTCOME_DEPENDENT : 0);
    result[HEAD_RESIDUAL] = progress->residual;
    result[HEAD_DOUBT] = !is_solved
                             ? fmax(length, 1)
                             : (lambda == search->trial ? STEP_ERROR : 1) * length +
                                   fmax(progress->accuracy, ROUNDING) * length / fmax(residual, ROUNDING);
    result[SUM_LOG_Z] = progress->potential;
    result[SUM_ENTROPY] =
        progress->entropy +
        (lambda == search->trial ? vector_dot(search->lambda, search->gradient, search->count) : 0);
    for (size_t j = 0; j < search->count; j++) {
        const size_t place = fit->local->term_place[j];
        result[SUM_LOG_Z] += (lambda[j] - search->lambda[j]) * search->values[j];
        channel_of(fit, CHANNEL_NUMBER)[place] = lambda[j] * search->spectra->scale[j];
        if (fit->task->job->channels > CHANNEL_FITTED)
            channel_of(fit, CHANNEL_FITTED)[place] =
                (search->values[j] - search->spectra->constant[j]) / search->spectra->scale[j];
    }
}

/* Also the sums, for a cluster that has nothing to fit. */
static bool observe(Fit *fit, const double *lambda, Error *error)
{
    const Evaluator evaluator = evaluator_of(fit);
    Averages averages;
    TRY(evaluator_averages(&evaluator, lambda, (Request){.wants = WANT_OBSERVED}, &averages, error));
    fit->task->result[SUM_LOG_Z] = averages.potential;
    fit->task->result[SUM_ENTROPY] = averages.entropy;
    for (size_t i = 0; i < fit->local->problem.observed.count; i++)
        channel_of(fit, CHANNEL_NUMBER)[fit->local->observed_place[i]] = averages.observed[i];
    return true;
}

bool cluster_fit(const ClusterTask *task, Error *error)
{
    Local *local = task->local;
    AT_SCOPE_END(fit_free) Fit fit = {.task = task, .local = local};
    fit.search = (Search){.method = method_listed(0),
                          .problem = &local->problem,
                          .spectra = &local->engine.spectra,
                          .options = {.tolerance = task->job->tolerance}};
    const double *lambda = NULL;
    TRY(local_open_engine(local, error));
    if (local->problem.count) {
        TRY(search_for_lambda(&fit, error));
        if (fit.status == STATUS_INFEASIBLE) {
            write_witness(&fit);
            return true;
        }
        TRY(measure_variances(&fit, error));
        lambda = fit.status == STATUS_CONVERGED && fit.has_proposal ? fit.search.trial : fit.search.lambda;
        write_solution(&fit, lambda);
    }
    return ((lambda && !local->problem.observed.count) || observe(&fit, lambda, error)) &&
           (!task->needs_strength ||
            correlations_of_link(local, lambda, &task->result[HEAD_STRENGTH], error));
}
