#include "run/fit.h"

#include "base/vector.h"
#include "method/quadratic.h"
#include "run/checkpoint.h"
#include "run/crew.h"
#include "run/refit.h"
#include "run/results.h"
#include "run/sampling.h"
#include "run/trajectory.h"
#include "run/uncertainty.h"
#include "run/validation.h"

typedef struct {
    double samples, has_all_samples;
    double polished_at; /* the number of evaluations after the last step of a device run */
} Stage;

static Stage *stage_of(const Run *run)
{
    return STATE_OF(Stage, run->record, "checkpoint/stage");
}

bool fit_open(Run *run, Error *error)
{
    run->search = (Search){.method = run->settings.method,
                           .problem = &run->problem,
                           .facts = &run->engine.facts,
                           .options = run->settings.search};
    Stage *stage = stage_of(run);
    TRY(search_open(&run->search, run->record, error) && refit_open(run, error) &&
        trajectory_open(run->record, run->problem.count, error));
    if (stage->samples == 0)
        stage->samples = (double)sampling_first(run);
    static const char *const outdated[] = {"result/", "validation", "witness_", "divergence_",
                                           "pythagorean_"};
    for (size_t i = 0; i < COUNT_OF(outdated); i++)
        record_remove(run->record, outdated[i]);
    return true;
}

static void report_progress(Run *run, const char *activity)
{
    const Progress *progress = run->search.progress;
    run->report = (Report){.activity = activity,
                           .iteration = progress->iteration,
                           .evaluations = progress->evaluations,
                           .residual = progress->evaluations > 0 ? progress->residual : NAN};
}

static bool step(Run *run, Error *error)
{
    Search *search = &run->search;
    report_progress(run, "fitting");
    Averages averages;
    bool was_accepted;
    return crew_evaluate(run, search->trial,
                         sampling_request(run, search_ask(search), (size_t)stage_of(run)->samples), &averages,
                         error) &&
           search_tell(search, &averages, &was_accepted, error) &&
           (!was_accepted || trajectory_append(run->record, search, checkpoint_seconds(run), error));
}

static Status status_of(const Run *run)
{
    const Progress *progress = run->search.progress;
    if (!progress->has_iterate && progress->evaluations > 0 &&
        progress->iteration >= run->settings.max_iterations)
        return STATUS_MAX_ITERATIONS;
    const Status status = search_status(&run->search, run->settings.max_iterations);
    const bool is_polished = progress->has_iterate && progress->evaluations == stage_of(run)->polished_at;
    return is_polished && !status_is_met(status) ? STATUS_CONVERGED : status;
}

/* Returns whether the search has more to do. */
static bool take_more_samples(Run *run)
{
    Stage *stage = stage_of(run);
    if (run->engine.kind != ENGINE_TYPICALITY || stage->has_all_samples || !run->search.progress->is_noisy)
        return false;
    const double samples =
        (double)sampling_enough(run, &run->problem.terms, run->search.noise, run->problem.errors);
    const bool has_grown = samples > stage->samples;
    stage->samples = samples;
    stage->has_all_samples = true;
    return has_grown;
}

/* At a device's noise floor, what is left of the residual hides in the flattest directions. One Newton
 * step removes it, and leaves just the noise that the error bars describe. */
static bool polish(Run *run, const Response *response, bool *has_more, Error *error)
{
    SCOPED_POOL(scratch);
    Search *search = &run->search;
    const Progress *progress = search->progress;
    *has_more = search->options.noise_is_fresh && progress->is_noisy && response->hessian &&
                progress->evaluations != stage_of(run)->polished_at &&
                progress->iteration < run->settings.max_iterations;
    if (!*has_more)
        return true;
    double *hessian = pool_copy(&scratch, response->hessian, search->count * search->count, sizeof(double));
    TRY(pool_check(&scratch, error) && quadratic_step(search, hessian, search->trial, error));
    vector_scale(search->trial, fmin(1, 1 / search_length(search, search->trial)), search->count);
    vector_add(search->trial, 1, search->lambda, search->count);
    stage_of(run)->polished_at = progress->evaluations + 1;
    return true;
}

static bool assess(Run *run, Status status, bool *has_more, Error *error)
{
    AT_SCOPE_END(response_free) Response response = {0};
    Record *record = run->record;
    *has_more = take_more_samples(run) || refit_begin(run);
    if (*has_more)
        return true;
    notes_free(&run->findings);
    report_progress(run, "error bars");
    TRY(response_measure(&response, run, (size_t)stage_of(run)->samples, error) &&
        polish(run, &response, has_more, error));
    if (*has_more)
        return true;
    TRY(uncertainty_store(run, &response, status, error));
    const double *errors = record_optional(record, "result/error", ENTRY_REAL, run->problem.count);
    *has_more = errors && refit_prune(run, errors);
    if (!*has_more && response.observed)
        TRY(validation_store(run, &response, error));
    if (*has_more || !run->settings.wants_errors) {
        record_remove(record, "result/error");
        record_remove(record, "result/covariance");
    }
    return true;
}

bool fit_run(Run *run, Status *status, Error *error)
{
    for (bool has_more = true; has_more;) {
        while ((*status = status_of(run)) == STATUS_RUNNING)
            TRY(step(run, error));
        const bool is_hopeless =
            *status == STATUS_INFEASIBLE || (*status == STATUS_STALLED && run->search.progress->is_noisy);
        has_more = is_hopeless && refit_abandon(run);
        if (status_is_met(*status) && run->problem.task == TASK_INFER)
            TRY(assess(run, *status, &has_more, error));
        if (has_more)
            search_restart(&run->search);
    }
    record_remove(run->record, RESPONSE_STATE);
    if (run->engine.kind == ENGINE_TYPICALITY)
        record_put_integer(run->record, "samples", (int64_t)stage_of(run)->samples);
    const Search *search = &run->search;
    if (search->progress->evaluations == stage_of(run)->polished_at &&
        search->progress->residual > 8 * vector_largest(search->noise, search->count))
        notes_add(&run->findings,
                  "the last Newton step left a residual far above the device's noise, so the device may not "
                  "prepare thermal states, or the values may be near the boundary");
    refit_explain(run);
    results_explain(&run->findings, &run->search, *status);
    return crew_conclude(run, run->search.lambda, error);
}
