/* lambda_j is the coefficient of term j in K = -beta H, and scale_j is how much a unit of lambda_j changes K.
 * See engine/expansion/series/series.h for cluster weights, and for the layout of a cluster's result. */
#include "tasks/infer/expansion/cluster_fit.h"

#include "base/vector.h"
#include "engine/expansion/evidence/correlations.h"
#include "method/list.h"
#include "stats/bars/uncertainty.h"
#include "stats/estimator.h"

/* The most Newton iterations for one cluster. */
enum { MOST_ITERATIONS = 300 };
/* The most further Newton steps after the residual has converged, while the steps are still long. */
enum { MOST_EXTRA_STEPS = 4 };

/* The last Newton step is taken without evaluating where it leads. Its error is taken to be this fraction of
 * its length. */
static const double STEP_ERROR_FRACTION = 0.5;
/* The least relative rounding error that is assumed for a cluster's averages. */
static const double ROUNDING = 1e-15;

/* A cluster's Hessian, which gives the error bars, is skipped once its largest subclusters have changed the
 * variances by at most this fraction, unless the Hessian is cheap. */
static const double SETTLED_VARIANCE_CHANGE = 0.01;
/* A Hessian counts as cheap if it costs less than this many core-seconds. */
static const double CHEAP_HESSIAN_SECONDS = 2e-3;

/* The state of Newton's method for one cluster. */
typedef struct {
    const ClusterTask *task;
    ClusterProblem *cluster;
    Evaluator evaluator;
    Record record; /* holds the search's arrays and the error bars; it is never saved */
    Search search;
    Status status;
    bool has_pending_step; /* search.trial is a new Newton step, and not what is left of a rejected one */
} ClusterFit;

static void cluster_fit_free(ClusterFit *fit)
{
    search_close(&fit->search);
    record_free(&fit->record);
}

/* One kind of result, chosen by a CHANNEL_ constant, as an array with a number for each operator of the
 * cluster. */
static double *result_channel(const ClusterFit *fit, size_t channel)
{
    return fit->task->result + HEAD_LENGTH + channel * fit->cluster->count;
}

/* The sum of the subclusters' weights for one kind of result (CHANNEL_...), with a number for each
 * operator. */
static const double *subcluster_sum(const ClusterFit *fit, size_t channel)
{
    return fit->task->inherited + HEAD_LENGTH + channel * fit->cluster->count;
}

/* Computes the cluster's thermal averages on this rank, and counts the evaluation. It serves as
 * Evaluator.call. */
static bool evaluate_cluster(const Evaluator *evaluator, EngineCall *call, Error *error)
{
    const ClusterFit *fit = evaluator->context;
    fit->task->result[HEAD_EVALUATIONS]++;
    return cluster_problem_evaluate(fit->cluster, call->parameters, *(const AveragesRequest *)call->arguments,
                                    call->result, error);
}

static void announce_nothing(const Evaluator *evaluator, const char *activity)
{
    (void)evaluator, (void)activity;
}

static bool take_newton_step(ClusterFit *fit, Error *error)
{
    Averages averages;
    TRY(evaluator_averages(&fit->evaluator, fit->search.trial, search_ask(&fit->search), &averages, error) &&
        search_tell(&fit->search, &averages, &fit->has_pending_step, error));
    fit->status = search_status(&fit->search, MOST_ITERATIONS);
    return true;
}

/* The largest change of lambda_j scale_j in the pending Newton step, among the couplings that stay finite. */
static double pending_step_length(const ClusterFit *fit)
{
    const Search *search = &fit->search;
    double length = 0;
    for (size_t j = 0; j < search->count; j++)
        if (isfinite(result_channel(fit, CHANNEL_VARIANCE)[fit->cluster->term_place[j]]))
            length = fmax(length, fabs(search->trial[j] - search->lambda[j]) * search->spectra->scale[j]);
    return length;
}

/* Starts the search at the lambda that the subclusters' weights add up to. If lambda = 0 has a lower
 * objective, as it may where the expansion diverges, the search starts from 0 instead. */
static bool start_search(ClusterFit *fit, Error *error)
{
    Search *search = &fit->search;
    TRY(search_open(search, &fit->record, error));
    for (size_t j = 0; j < search->count; j++) {
        const double lambda =
            subcluster_sum(fit, CHANNEL_VALUE)[fit->cluster->term_place[j]] / search->spectra->scale[j];
        search->trial[j] = isfinite(lambda > 0 ? search->lower[j] : search->upper[j]) ? lambda : 0;
    }
    TRY(take_newton_step(fit, error));
    if (fit->status != STATUS_RUNNING ||
        search->progress->objective <=
            problem_log_states(search->problem) + problem_prior_ceiling(search->problem))
        return true;
    vector_fill(search->trial, 0, search->count);
    search_restart(search);
    return take_newton_step(fit, error);
}

static bool search_for_lambda(ClusterFit *fit, Error *error)
{
    TRY(start_search(fit, error));
    while (fit->status == STATUS_RUNNING)
        TRY(take_newton_step(fit, error));
    for (int i = 0; i < MOST_EXTRA_STEPS && fit->status == STATUS_CONVERGED && fit->has_pending_step &&
                    pending_step_length(fit) > 5 * fit->search.options.tolerance;
         i++)
        TRY(take_newton_step(fit, error));
    /* If a subcluster's values lie on the boundary of what states can have, so do the cluster's, even
     * though a search that starts at huge couplings seems to converge. */
    for (size_t place = 0; fit->status == STATUS_CONVERGED && place < fit->cluster->count; place++)
        fit->status = isinf(subcluster_sum(fit, CHANNEL_VARIANCE)[place]) ? STATUS_BOUNDARY : fit->status;
    return true;
}

/* Whether the cluster's Hessian must be computed: for error bars that have not settled or are cheap, or to
 * tell which couplings grow without bound. */
static bool needs_hessian(const ClusterFit *fit)
{
    const ClusterTask *task = fit->task;
    const bool is_cheap = !fit->cluster->engine.solver ||
                          fit->cluster->engine.work * (double)fit->search.count < CHEAP_HESSIAN_SECONDS;
    return fit->status == STATUS_BOUNDARY || (task->job->wants_errors && fit->status == STATUS_CONVERGED &&
                                              (is_cheap || task->variance_change > SETTLED_VARIANCE_CHANGE));
}

/* Propagates the covariance of lambda to the variances of the predicted observables: diag(J C J^T), with the
 * Jacobian J = d(observables) / d(lambda) and the covariance C. */
static void predict_variances(const ClusterFit *fit, const double *jacobian, const double *covariance)
{
    const size_t count = fit->search.count, observed = fit->cluster->problem.observed.count;
    for (size_t i = 0; i < observed; i++) {
        double variance = 0;
        for (size_t a = 0; a < count; a++)
            for (size_t b = 0; b < count; b++)
                variance +=
                    jacobian[a * observed + i] * covariance[a * count + b] * jacobian[b * observed + i];
        result_channel(fit, CHANNEL_VARIANCE)[fit->cluster->observed_place[i]] = variance;
    }
}

/* If the data are single shots, estimates the covariance of the cluster's values from the shots on its
 * sites. So no rank ever holds the covariance of all values. */
static bool estimate_covariance(ClusterProblem *cluster, Error *error)
{
    const PackedShots *records = &cluster->outer->problem->records;
    const size_t count = cluster->problem.count;
    if (!records->count)
        return true;
    double *covariance = ALLOC(&cluster->pool, double, count *count);
    TRY(pool_check(&cluster->pool, error) &&
        estimator_covariance(records, cluster->sites.site, (size_t)cluster->sites.count,
                             &cluster->problem.terms, covariance, error));
    cluster->problem.covariance = covariance;
    return true;
}

/* Sets the statistical variances of the cluster's results, from its Hessian if that is needed. Otherwise the
 * sum over its subclusters is kept. */
static bool measure_variances(ClusterFit *fit, Error *error)
{
    AT_SCOPE_END(response_free) Response response = {0};
    const Search *search = &fit->search;
    vector_copy(result_channel(fit, CHANNEL_VARIANCE), subcluster_sum(fit, CHANNEL_VARIANCE),
                fit->cluster->count);
    if (!needs_hessian(fit))
        return true;
    TRY(estimate_covariance(fit->cluster, error) &&
        response_measure(&response, search, &fit->evaluator, (ResponseNeeds){.needs_errors = true},
                         &fit->record, NULL, error) &&
        uncertainty_store(&fit->record, search, &response, fit->status, &(BarAccuracy){0}, NULL, error));
    const double *errors = record_require(&fit->record, "result/error", ENTRY_REAL, search->count),
                 *covariance = record_require(&fit->record, "result/covariance", ENTRY_REAL,
                                              search->count * search->count);
    TRY(record_check(&fit->record, error));
    for (size_t j = 0; j < search->count; j++) {
        double *variance = &result_channel(fit, CHANNEL_VARIANCE)[fit->cluster->term_place[j]];
        *variance = isinf(*variance) ? *variance : pow(errors[j] * search->spectra->scale[j], 2);
        fit->status = isinf(*variance) ? STATUS_BOUNDARY : fit->status;
    }
    predict_variances(fit, response.observed_jacobian, covariance);
    return true;
}

/* Writes to the cluster's result the proof that the data is infeasible: a sum of terms whose measured value
 * no state can have. */
static void write_witness(const ClusterFit *fit)
{
    double *result = fit->task->result;
    result[HEAD_OUTCOME] = OUTCOME_INFEASIBLE;
    result[HEAD_WITNESS_VALUE] = fit->search.progress->witness_measured;
    result[HEAD_WITNESS_BOUND] = fit->search.progress->witness_support;
    for (size_t j = 0; j < fit->search.count; j++)
        result_channel(fit, CHANNEL_VALUE)[fit->cluster->term_place[j]] = fit->search.witness[j];
}

/* Writes the fitted `lambda` to the cluster's result, with ln Z, the entropy, the OUTCOME flags and an
 * estimate of the solver's error. */
static void write_solution(const ClusterFit *fit, const double *lambda)
{
    const Search *search = &fit->search;
    const SearchProgress *progress = search->progress;
    const double length = pending_step_length(fit), residual = search_relative_residual(search);
    /* Rounding may stall a search just short of a tight tolerance, and that still counts as solved. */
    const bool is_solved = status_meets_tolerance(fit->status) || residual < 1e-11;
    double *result = fit->task->result;
    result[HEAD_OUTCOME] = (fit->status == STATUS_BOUNDARY ? OUTCOME_BOUNDARY : 0) |
                           (is_solved ? 0 : OUTCOME_UNSOLVED) |
                           (search->spectra->null_count ? OUTCOME_DEPENDENT : 0);
    result[HEAD_RESIDUAL] = progress->residual;
    const double from_step = (lambda == search->trial ? STEP_ERROR_FRACTION : 1) * length,
                 from_rounding = fmax(progress->accuracy, ROUNDING) * length / fmax(residual, ROUNDING);
    result[HEAD_SOLVER_ERROR] = is_solved ? from_step + from_rounding : fmax(length, 1);
    result[SUM_LOG_Z] = progress->potential;
    result[SUM_ENTROPY] = progress->entropy;
    if (lambda == search->trial)
        result[SUM_ENTROPY] += vector_dot(search->lambda, search->gradient, search->count);
    for (size_t j = 0; j < search->count; j++) {
        const size_t place = fit->cluster->term_place[j];
        result[SUM_LOG_Z] += (lambda[j] - search->lambda[j]) * search->values[j];
        result_channel(fit, CHANNEL_VALUE)[place] = lambda[j] * search->spectra->scale[j];
        if (fit->task->job->channel_count > CHANNEL_FITTED)
            result_channel(fit, CHANNEL_FITTED)[place] =
                (search->values[j] - search->spectra->constant[j]) / search->spectra->scale[j];
    }
}

/* Stores the predicted observables, ln Z and the entropy at lambda in the cluster's result. For a cluster
 * without fitted terms, nothing else computes ln Z and the entropy. */
static bool store_observables(ClusterFit *fit, const double *lambda, Error *error)
{
    Averages averages;
    TRY(evaluator_averages(&fit->evaluator, lambda, (AveragesRequest){.wants = WANT_OBSERVED}, &averages,
                           error));
    fit->task->result[SUM_LOG_Z] = averages.potential;
    fit->task->result[SUM_ENTROPY] = averages.entropy;
    for (size_t i = 0; i < fit->cluster->problem.observed.count; i++)
        result_channel(fit, CHANNEL_VALUE)[fit->cluster->observed_place[i]] = averages.observed[i];
    return true;
}

bool cluster_fit(const ClusterTask *task, Error *error)
{
    ClusterProblem *cluster = task->cluster;
    AT_SCOPE_END(cluster_fit_free) ClusterFit fit = {.task = task, .cluster = cluster};
    fit.evaluator = (Evaluator){
        .engine = &cluster->engine, .context = &fit, .call = evaluate_cluster, .announce = announce_nothing};
    fit.search = (Search){.method = method_listed(0),
                          .problem = &cluster->problem,
                          .spectra = &cluster->engine.spectra,
                          .options = {.tolerance = task->job->tolerance}};
    const double *lambda = NULL;
    TRY(cluster_problem_open_engine(cluster, error));
    if (cluster->problem.count) {
        TRY(search_for_lambda(&fit, error));
        if (fit.status == STATUS_INFEASIBLE) {
            write_witness(&fit);
            return true;
        }
        TRY(measure_variances(&fit, error));
        lambda =
            fit.status == STATUS_CONVERGED && fit.has_pending_step ? fit.search.trial : fit.search.lambda;
        write_solution(&fit, lambda);
    }
    return ((lambda && !cluster->problem.observed.count) || store_observables(&fit, lambda, error)) &&
           (!task->needs_correlation ||
            correlations_of_link(cluster, lambda, &task->result[HEAD_CORRELATION], error));
}
