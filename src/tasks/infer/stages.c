#include "tasks/infer/stages.h"

#include "stats/bars/uncertainty.h"
#include "stats/diagnosis.h"
#include "stats/validation.h"

/* Error bars that are less accurate than this get a warning. */
static const double POOR_BARS = 0.1;

bool fit_open(Solver *solver, Refit *refit, ExpandedFit *expanded, Search *search, const Settings *settings,
              Record *record, Error *error)
{
    static const char *const outdated[] = {"result/", "validation", "witness_", "divergence_",
                                           "pythagorean_"};
    if (expanded)
        search->method = expanded_method(settings, search->problem);
    TRY(search_open(search, record, error) && refit_open(refit, search, record, error) &&
        solve_open(solver, search, settings, record, error) &&
        (!expanded || expanded_open(expanded, solver, error)));
    for (size_t i = 0; i < COUNT_OF(outdated); i++)
        record_remove(record, outdated[i]);
    return true;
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
static bool run_stages(const Solver *solver, const Refit *refit, ExpandedFit *expanded,
                       const Evaluator *evaluator, Status *status, Notes *warnings, Error *error)
{
    Search *search = solver->search;
    Record *record = solver->record;
    for (;; search_restart(search)) {
        AT_SCOPE_END(response_free) Response response = {0};
        ResponseNeeds needs = {.wants_errors = solver->settings->wants_errors,
                               .needs_errors = refit->phase || search->problem->observed.count,
                               .may_sample = !expanded && !solver->settings->wants_exact_errors};
        remove_error_bars(record);
        TRY(expanded ? expanded_solve(expanded, evaluator, needs, &response, status, error)
                     : solve(solver, evaluator, status, error));
        if (refit_advance(refit, *status))
            continue;
        if (!status_is_met(*status) || search->problem->task != TASK_INFER)
            return true;

        needs.samples = (size_t)solver->state->samples;
        notes_free(warnings);
        TRY(expanded || response_measure(&response, search, evaluator, needs, record, warnings, error));
        if (response.hessian && solve_needs_polish(solver)) {
            TRY(solve_polish(solver, response.hessian, error));
            continue;
        }
        TRY(find_error_bars(solver, evaluator, needs, *status, &response, warnings, error));
        if (!refit_prune(refit, record_optional(record, "result/error", ENTRY_REAL, search->count)))
            return !response.observed || validation_store(record, search, &response, warnings, error);
    }
}

bool fit_run(const Solver *solver, const Refit *refit, ExpandedFit *expanded, const Evaluator *evaluator,
             Status *status, Notes *warnings, Error *error)
{
    Record *record = solver->record;
    TRY(run_stages(solver, refit, expanded, evaluator, status, warnings, error));
    record_remove(record, RESPONSE_STATE);
    uncertainty_mark_covariance(record, solver->search->count);
    if (!solver->settings->wants_errors)
        remove_error_bars(record);
    if (evaluator->engine->type->is_sampled)
        record_put_integer(record, "samples", solver->state->samples);
    solve_explain(solver, warnings);
    refit_explain(refit, warnings);
    if (!expanded || !expanded->limit)
        diagnosis_explain(warnings, solver->search, *status);
    if (expanded)
        expanded_conclude(expanded, evaluator->engine, status, warnings);
    return true;
}
