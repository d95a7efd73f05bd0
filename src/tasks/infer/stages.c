#include "tasks/infer/stages.h"

#include "base/vector.h"
#include "stats/bars/uncertainty.h"
#include "stats/diagnosis.h"
#include "stats/refit.h"
#include "stats/validation.h"
#include "tasks/common/search/results.h"
#include "tasks/infer/expansion/expanded_fit.h"
#include "tasks/infer/expansion/trial_run.h"
#include "tasks/infer/forecast.h"

/* Error bars that are less accurate than this get a warning. */
static const double POOR_BARS = 0.1;

typedef struct {
    Solver solver; /* first, as solve.h asks */
    Refit refit;
    ExpandedFit expansion;
    ExpandedFit *expanded; /* points to `expansion`, or is NULL for any other engine */
} Inference;

static bool open_search(TaskRun *run, const Method *method, Error *error)
{
    Inference *self = run->state;
    return solve_open(run, method, error) &&
           refit_open(&self->refit, self->solver.search, run->record, error);
}

static bool open_with_averages(TaskRun *run, Error *error)
{
    return open_search(run, run->settings->method, error);
}

static bool open_with_series(TaskRun *run, Error *error)
{
    Inference *self = run->state;
    self->expanded = &self->expansion;
    return open_search(run, expanded_method(run->settings, run->problem), error) &&
           expanded_open(self->expanded, &self->solver, error);
}

static void remove_error_bars(Record *record)
{
    record_remove(record, "result/error");
    record_remove(record, "result/covariance");
    record_remove(record, "error_accuracy");
}

static void describe_bars(Record *record, const Response *response, BarAccuracy accuracy, Notes *warnings)
{
    if (!record_find(record, "result/error"))
        return;
    if (response->samples)
        record_put_real(record, "error_accuracy", accuracy.worst);
    if (accuracy.worst > POOR_BARS)
        notes_add(warnings, "the error bars come from %zu random vectors, and may be off by %.0f%% or more",
                  response->samples, 100 * accuracy.worst);
    if (response->is_rough)
        notes_add(warnings, "the error bars come from a rough Hessian, and may be far off in a cold state: a "
                            "better one does not fit in the memory");
}

/* A sampled Hessian is measured again with more vectors, until the bars are good. */
static bool find_error_bars(const Solver *solver, const Evaluator *evaluator, ResponseNeeds needs,
                            Status status, Response *response, Notes *warnings, Error *error)
{
    const Search *search = solver->search;
    Record *record = solver->record;
    BarAccuracy accuracy;
    for (;;) {
        TRY(uncertainty_store(record, search, response, status, &accuracy, warnings, error));
        if (!response_refine(response, accuracy, search, evaluator->engine, needs, record))
            break;
        remove_error_bars(record);
        notes_free(warnings);
        response_free(response);
        *response = (Response){0};
        TRY(response_measure(response, search, evaluator, needs, record, warnings, error));
    }
    describe_bars(record, response, accuracy, warnings);
    return true;
}

/* A stage that changes what is to be solved begins another round. */
static bool run_rounds(TaskRun *run, Error *error)
{
    const Inference *self = run->state;
    const Solver *solver = &self->solver;
    const Evaluator *evaluator = run->evaluator;
    Search *search = solver->search;
    Record *record = run->record;
    for (;; search_restart(search)) {
        AT_SCOPE_END(response_free) Response response = {0};
        ResponseNeeds needs = {.wants_errors = run->settings->wants_errors,
                               .needs_errors = self->refit.phase || run->problem->observed.count,
                               .may_sample = !self->expanded && !run->settings->wants_exact_errors};
        remove_error_bars(record);
        TRY(self->expanded ? expanded_solve(self->expanded, evaluator, needs, &response, &run->status, error)
                           : solve(solver, evaluator, &run->status, error));
        if (refit_advance(&self->refit, run->status))
            continue;
        if (!status_is_met(run->status))
            return true;
        needs.samples = (size_t)solver->state->samples;
        notes_free(run->warnings);
        TRY(self->expanded ||
            response_measure(&response, search, evaluator, needs, record, run->warnings, error));
        if (response.hessian && solve_needs_polish(solver)) {
            TRY(solve_polish(solver, response.hessian, error));
            continue;
        }
        TRY(find_error_bars(solver, evaluator, needs, run->status, &response, run->warnings, error));
        if (!refit_prune(&self->refit, record_optional(record, "result/error", ENTRY_REAL, search->count)))
            return !response.observed || validation_store(record, search, &response, run->warnings, error);
    }
}

static bool run_stages(TaskRun *run, Error *error)
{
    const Inference *self = run->state;
    const Solver *solver = &self->solver;
    TRY(run_rounds(run, error));
    record_remove(run->record, RESPONSE_STATE);
    uncertainty_mark_covariance(run->record, solver->search->count);
    if (!run->settings->wants_errors)
        remove_error_bars(run->record);
    if (solver->state->samples)
        record_put_integer(run->record, "samples", solver->state->samples);
    solve_explain(solver, run->warnings);
    refit_explain(&self->refit, run->warnings);
    if (!self->expanded || !self->expanded->limit)
        diagnosis_explain(run->warnings, solver->search, run->status);
    if (self->expanded)
        expanded_conclude(self->expanded, run->evaluator->engine, &run->status, run->warnings);
    return true;
}

void inference_store_results(Record *record, const Search *search, Status status)
{
    const Progress *progress = search->progress;
    const double idle = progress->evaluations > 0 ? problem_idle_entropy(search->problem) : NAN;
    /* With lambda . gradient the entropy is that of the dual problem, whose error is of second order. */
    const double correction =
        status == STATUS_CONVERGED ? vector_dot(search->lambda, search->gradient, search->count) : 0;
    results_store(record, search, status);
    record_put_real(record, "entropy", progress->entropy + correction + idle);
    record_put_real(record, "log_z", progress->potential + idle);
}

static void store(const TaskRun *run, Status status)
{
    inference_store_results(run->record, ((const Solver *)run->state)->search, status);
}

const Stages inference_by_averages = {sizeof(Inference), open_with_averages, run_stages,     store,
                                      solve_progress,    solve_close,        forecast_search};
const Stages inference_by_series = {sizeof(Inference), open_with_series, run_stages,        store,
                                    solve_progress,    solve_close,      forecast_expansion};
