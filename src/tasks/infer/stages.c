#include "tasks/infer/stages.h"

#include "base/vector.h"
#include "engine/sampling.h"
#include "stats/bars/store.h"
#include "stats/bars/uncertainty.h"
#include "stats/diagnosis.h"
#include "stats/refit.h"
#include "stats/validation.h"
#include "tasks/common/check/shot_check.h"
#include "tasks/infer/expansion/expansion_fit.h"
#include "tasks/infer/expansion/trial_run.h"
#include "tasks/infer/forecast.h"

/* Error bars whose own relative error is above this get a warning. */
static const double POOR_ERROR_BAR_ACCURACY = 0.1;

/* A fit with its error bars takes about as long as this many evaluations. */
static const double TYPICAL_EVALUATIONS = 15;

/* The state of one run of `qis infer`. */
typedef struct {
    LambdaSolver solver;    /* must come first, because lambda_solver.h casts the state to it */
    Refit refit;            /* the state of --refit, which fits the nonzero terms again without --slack */
    bool uses_expansion;    /* whether the engine is the linked-cluster expansion */
    ExpansionFit expansion; /* the state of the linked-cluster expansion; all zero unless uses_expansion */
} Inference;

static bool open_inference(TaskRun *run, Error *error)
{
    Inference *self = run->state;
    self->uses_expansion = engine_answers(run->evaluator->engine->type, REQUEST_SERIES);
    const Method *method =
        self->uses_expansion ? expansion_fit_method(run->settings, run->problem) : run->settings->method;
    return lambda_solver_open(run, method, error) &&
           refit_open(&self->refit, self->solver.search, run->record, error) &&
           (!self->uses_expansion || expansion_fit_open(&self->expansion, &self->solver, error));
}

/* If the Hessian came from random vectors, stores the relative error of the error bars. Warns if that error
 * is large, or if only a rough Hessian was available. */
static void report_error_bar_accuracy(Record *record, const Response *response, BarAccuracy accuracy,
                                      Notes *warnings)
{
    if (!record_find(record, "result/error"))
        return;
    if (response->samples)
        record_put_real(record, "error_accuracy", accuracy.worst);
    if (accuracy.worst > POOR_ERROR_BAR_ACCURACY)
        notes_add(warnings, "the error bars come from %zu random vectors, and may be off by %.0f%% or more",
                  response->samples, 100 * accuracy.worst);
    if (response->is_rough)
        notes_add(warnings, "the error bars come from a rough Hessian, and may be far off in a cold state: a "
                            "better one does not fit in the memory");
}

/* Computes the error bars from the Hessian. A Hessian from random vectors is measured again with more
 * vectors, until the error bars are accurate enough or more would cost too much. */
static bool find_error_bars(const LambdaSolver *solver, ResponseNeeds needs, Status status,
                            Response *response, Notes *warnings, Error *error)
{
    const Search *search = solver->search;
    const Evaluator *evaluator = solver->evaluator;
    Record *record = solver->record;
    BarAccuracy accuracy;
    for (;;) {
        TRY(uncertainty_store(record, search, response, status, &accuracy, warnings, error));
        if (!response_refine(response, accuracy, search, evaluator->engine, needs, record))
            break;
        error_bars_remove(record);
        notes_free(warnings);
        response_free(response);
        *response = (Response){0};
        TRY(response_measure(response, search, evaluator, needs, record, warnings, error));
    }
    report_error_bar_accuracy(record, response, accuracy, warnings);
    return true;
}

/* Runs the search for the couplings, --refit, the error bars and --validate. Goes back to the search whenever
 * a later stage changes the problem or asks for one more step. */
static bool repeat_stages(TaskRun *run, Error *error)
{
    Inference *self = run->state;
    const LambdaSolver *solver = &self->solver;
    Search *search = solver->search;
    Record *record = run->record;
    for (;; search_restart(search)) {
        AT_SCOPE_END(response_free) Response response = {0};
        ResponseNeeds needs = {.wants_errors = run->settings->wants_errors,
                               .needs_errors = self->refit.phase || run->problem->observed.count,
                               .may_sample = !self->uses_expansion && !run->settings->wants_exact_errors};
        error_bars_remove(record);
        TRY(self->uses_expansion
                ? expansion_fit_solve(&self->expansion, needs, &response, &run->status, error)
                : lambda_solve(solver, &run->status, error));
        if (refit_next_phase(&self->refit, run->status))
            continue;
        if (!status_meets_tolerance(run->status))
            return true;
        needs.samples = (size_t)solver->state->samples;
        notes_free(run->warnings);
        TRY(self->uses_expansion ||
            response_measure(&response, search, run->evaluator, needs, record, run->warnings, error));
        if (response.hessian && lambda_solver_needs_final_step(solver)) {
            TRY(lambda_solver_set_final_step(solver, response.hessian, error));
            continue;
        }
        TRY(find_error_bars(solver, needs, run->status, &response, run->warnings, error));
        if (!refit_prune(&self->refit, record_optional(record, "result/error", ENTRY_REAL, search->count)))
            return !response.observed || validation_store(record, search, &response, run->warnings, error);
    }
}

/* If the data came from shots, tests the model on the products that it has not fitted. */
static bool check_model(const TaskRun *run, Error *error)
{
    SCOPED_POOL(scratch);
    const Inference *self = run->state;
    const Search *search = self->solver.search;
    const Engine *engine = run->evaluator->engine;
    const size_t samples = (size_t)self->solver.state->samples;
    double *couplings = ALLOC(&scratch, double, search->count);
    TRY(pool_check(&scratch, error));
    vector_add(couplings, -1, search->lambda, search->count);
    const double work = self->uses_expansion ? self->expansion.inverse->work + self->expansion.forward->work
                                             : TYPICAL_EVALUATIONS * sampling_work(engine, samples);
    return shot_check_run(run, couplings, work, samples, error);
}

/* Runs all stages, and then tidies the record and adds the warnings. */
static bool run_inference(TaskRun *run, Error *error)
{
    const Inference *self = run->state;
    const LambdaSolver *solver = &self->solver;
    TRY(repeat_stages(run, error));
    uncertainty_mark_covariance(run->record, solver->search->count);
    refit_explain(&self->refit,
                  record_optional(run->record, "result/error", ENTRY_REAL, solver->search->count),
                  run->warnings);
    if (!run->settings->wants_errors)
        error_bars_remove(run->record);
    if (solver->state->samples)
        record_put_integer(run->record, "samples", solver->state->samples);
    lambda_solver_warn(solver, run->warnings);
    if (!self->expansion.limit)
        diagnosis_explain(run->warnings, solver->search, run->status);
    if (self->uses_expansion)
        expansion_fit_finish(&self->expansion, &run->status, run->warnings);
    /* The checkpoints are kept until the check has ended, since it may be interrupted. */
    TRY(check_model(run, error));
    record_remove(run->record, RESPONSE_STATE);
    if (self->uses_expansion && status_meets_tolerance(run->status))
        record_remove(run->record, EXPANSION_STATE);
    return true;
}

void inference_store_results(Record *record, const Search *search, Status status)
{
    const SearchProgress *progress = search->progress;
    const double idle = progress->evaluations > 0 ? problem_idle_entropy(search->problem) : NAN;
    /* The fitted state's entropy is ln Z - lambda . averages. Adding lambda . gradient, with gradient =
     * averages - targets, gives ln Z - lambda . targets, whose error is only of second order in the
     * gradient. */
    const double correction =
        status == STATUS_CONVERGED ? vector_dot(search->lambda, search->gradient, search->count) : 0;
    store_search_results(record, search, status);
    record_put_real(record, "entropy", progress->entropy + correction + idle);
    record_put_real(record, "log_z", progress->potential + idle);
}

static void store_results(const TaskRun *run, Status status)
{
    inference_store_results(run->record, ((const LambdaSolver *)run->state)->search, status);
}

const Stages inference_by_averages = {sizeof(Inference), open_inference,         run_inference,
                                      store_results,     lambda_solver_progress, lambda_solver_close,
                                      forecast_inference};
const Stages inference_by_series = {sizeof(Inference), open_inference,         run_inference,
                                    store_results,     lambda_solver_progress, lambda_solver_close,
                                    forecast_expansion};
