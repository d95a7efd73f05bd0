#include "tasks/common/classical/stages.h"

#include "base/vector.h"
#include "engine/planner.h"
#include "engine/sampling.h"
#include "stats/bars/store.h"
#include "tasks/common/check/shot_check.h"
#include "tasks/common/classical/likelihood_errors.h"
#include "tasks/common/classical/missing_outcomes.h"
#include "tasks/common/classical/moment_matching.h"
#include "tasks/common/forecast.h"
#include "tasks/learn/term_selection.h"

/* For the first guess, |mean of a spin| is limited to this, so that a spin that is the same in all shots
 * starts from a finite field. */
static const double LARGEST_MEAN = 1 - 1e-6;

bool classical_matches_moments(const ClassicalFit *self)
{
    return engine_answers(self->evaluator->engine->type, REQUEST_MOMENTS) &&
           !self->settings->is_pseudolikelihood;
}

/* Whether --sparse was given, so that the fit keeps only the terms that the data supports. */
static bool selects_terms(const ClassicalFit *self)
{
    return record_find(self->record, "problem/sparse");
}

/* Refuses the options that a fit of classical spins does not support. */
static bool check_problem(const Problem *problem, const Settings *settings, Error *error)
{
    if (settings->wants_exact_errors && problem->measured == MEASURED_SHOTS)
        return REFUSE(error, "--exact-errors does not go with the pseudolikelihood, whose error bars "
                             "--covariance makes exact");
    if (problem_has_bounds(problem))
        return REFUSE(error, "bounds and --slack do not go with --engine montecarlo");
    if (problem->observed.count && problem->count > MOST_SAMPLED_TERMS)
        return REFUSE(error,
                      "--validate with --engine montecarlo needs the covariance of the couplings, so it "
                      "takes at most %d terms. Give the result to qis simulate --observe --engine montecarlo",
                      MOST_SAMPLED_TERMS);
    return text_equal(settings->method->name, "newton") ||
           REFUSE(error, "--method %s does not go with --engine montecarlo, which takes newton's steps",
                  settings->method->name);
}

/* The first guess for the coupling of term j, which treats the spins as independent: -atanh(<Z>) / w for a
 * term w Z on one site, and 0 for any other term. */
static double independent_coupling(const Problem *problem, size_t j)
{
    const TermList *terms = &problem->terms;
    const int64_t p = terms->start[j];
    if (terms->start[j + 1] != p + 1 || pauli_weight(&terms->pauli[p]) != 1)
        return 0;
    const double mean = problem->targets[j] / terms->weight[p];
    return -atanh(fmin(fmax(mean, -LARGEST_MEAN), LARGEST_MEAN)) / terms->weight[p];
}

/* Sets the couplings to their first guess, and chooses the first phase. With --sparse, the fit begins with
 * the single-site terms alone, and the other couplings are NaN. */
static void initialise_couplings(const ClassicalFit *self)
{
    const Problem *problem = self->problem;
    const bool selects = selects_terms(self);
    for (size_t j = 0; j < problem->count; j++)
        if (selects && !term_is_single_site(&problem->terms, j))
            self->couplings[j] = NAN;
        else
            self->couplings[j] = problem->guess ? 0 - problem->guess[j] : independent_coupling(problem, j);
    if (selects)
        record_put(self->record, CLASSICAL_STATE "drops", ENTRY_REAL, VECTOR(problem->count), NULL);
    self->state->phase = problem->measured != MEASURED_SHOTS ? PHASE_SAMPLE
                         : selects                           ? PHASE_ADD_TERMS
                                                             : PHASE_FIT;
}

bool classical_open(TaskRun *run, Error *error)
{
    static const char *const outdated[] = {"result/", "error_accuracy", "misfit", "within_3_errors",
                                           "validation"};
    const ClassicalFit *self = run->state;
    Record *record = run->record;
    TRY(check_problem(run->problem, run->settings, error) && classical_fit_open(run, error));
    if (self->state->phase == PHASE_START)
        initialise_couplings(self);
    for (size_t i = 0; i < COUNT_OF(outdated); i++)
        record_remove(record, outdated[i]);
    record_put_text(record, "method",
                    classical_matches_moments(self)  ? "newton"
                    : self->problem->records.readout ? "screening"
                                                     : "pseudolikelihood");
    if (self->problem->ridge > 0)
        record_put_real(record, "ridge", self->problem->ridge);
    return classical_store_result(self, error);
}

/* If there are too many terms for error bars by Monte Carlo, warns of that, and stores the pseudolikelihood's
 * error bars if the checkpoint has them. */
static void restore_pseudolikelihood_errors(const ClassicalFit *self)
{
    const size_t count = self->problem->count;
    const double *errors = record_optional(self->record, CLASSICAL_STATE "errors", ENTRY_REAL, count);
    if (count <= MOST_SAMPLED_TERMS || !self->settings->wants_errors)
        return;
    double *stored = errors ? error_bars_put(self->record, count, false).errors : NULL;
    if (stored)
        vector_copy(stored, errors, count);
    notes_add(self->warnings, "Monte Carlo gives error bars for at most %d terms%s", MOST_SAMPLED_TERMS,
              errors ? ", so these are the pseudolikelihood's, without the sampler's noise"
                     : ", so there are none");
}

/* Gives an infinite error bar to each coupling that grows without bound, and warns of those couplings. If
 * there are any, the status "converged" becomes "boundary". */
static bool mark_diverging_couplings(const ClassicalFit *self, Status *status, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = self->problem->count;
    bool *diverges = ALLOC(&scratch, bool, count);
    double *errors = record_optional(self->record, "result/error", ENTRY_REAL, count);
    size_t infinite = 0, unexplained = 0, first = 0;
    TRY(pool_check(&scratch, error) &&
        missing_outcomes_find(self->problem, self->couplings, diverges, self->warnings, error));
    for (size_t j = 0; j < count; j++) {
        if (errors && isinf(errors[j]) && !diverges[j] && !unexplained++)
            first = j;
        if (errors && diverges[j])
            errors[j] = INFINITY;
        infinite += diverges[j];
    }
    if (unexplained)
        notes_add(
            self->warnings,
            "the error is inf for %zu%s couplings, such as that of '%.60s': they grow without bound, or "
            "the data cannot tell their terms apart",
            unexplained, infinite ? " more" : "", entry_text(self->problem->labels, first));
    if (*status == STATUS_CONVERGED && infinite + unexplained)
        *status = STATUS_BOUNDARY;
    uncertainty_mark_covariance(self->record, count);
    return true;
}

bool classical_finish(TaskRun *run, Error *error)
{
    const ClassicalFit *self = run->state;
    TRY(mark_diverging_couplings(self, &run->status, error));
    if (run->status == STATUS_MAX_ITERATIONS)
        notes_add(self->warnings,
                  "the fit has not converged; qis resume --max-iterations continues a run file");
    if (selects_terms(self)) {
        int64_t kept = 0;
        for (size_t j = 0; j < self->problem->count; j++)
            kept += !isnan(self->couplings[j]);
        record_put_integer(self->record, "kept", kept);
        record_put_real(
            self->record, "threshold",
            significance_threshold(self->problem->count, packed_shots_blocks(&self->problem->records)));
    }
    return classical_store_result(self, error) && shot_check_run(run, self->couplings, 0, 0, error);
}

bool classical_match_moments(TaskRun *run, Error *error)
{
    TRY(moment_matching_run(run->state, true, &run->status, error));
    restore_pseudolikelihood_errors(run->state);
    return classical_finish(run, error);
}

void classical_progress(const TaskRun *run, RunProgress *report)
{
    report->iteration = (int64_t)record_number(run->record, "iterations", 0);
    report->evaluations = (int64_t)record_number(run->record, "evaluations", 0);
    report->residual = record_number(run->record, "residual", NAN);
}

bool classical_forecast(const Forecast *forecast, Error *error)
{
    const Problem *problem = forecast->problem;
    const Settings *settings = forecast->settings;
    Output *output = forecast->output;
    EngineOptions options = settings->engine;
    options.only_estimates_cost = true;
    const Demand demand = {.problem = problem,
                           .options = &options,
                           .ranks = forecast->ranks,
                           .memory = forecast_memory_per_rank(forecast),
                           .samples = settings->samples ? settings->samples : PILOT_SWEEPS,
                           .counts_error_bars =
                               settings->wants_errors && problem->count <= MOST_SAMPLED_TERMS};
    const EngineType *type;
    Plan plan;
    double time_factor;
    TRY(check_problem(problem, settings, error) && planner_choose(&demand, INFINITY, &type, &plan, error) &&
        forecast_time_factor(&(Plan){.is_classical = true, .qubits = MASK_SITES}, options, &time_factor,
                             error));
    output_summary(output, "engine", plan.engine);
    if (plan.samples)
        output_summary_count(output, "samples", (int64_t)plan.samples);
    output_summary_count(output, "ranks", forecast->ranks);
    if (plan.busy_ranks && plan.busy_ranks < forecast->ranks)
        output_summary_count(output, "idle_ranks", forecast->ranks - plan.busy_ranks);
    output_summary_count(output, "sites", problem_counted_sites(problem));
    output_summary_count(output, "terms", (int64_t)problem->count);
    output_summary(output, "memory_per_rank", format_bytes(plan.bytes).text);
    output_summary_rough(output, "seconds_per_evaluation", time_factor * plan.seconds, 3);
    if (plan.samples)
        notes_add(forecast->notes,
                  "this is the time of %zu sweeps in a warm system. A cold one needs more temperatures in "
                  "its tempering, and takes longer in proportion%s",
                  plan.samples,
                  settings->samples ? ""
                                    : ". The last evaluations take as many sweeps as the data calls for, "
                                      "within --max-work; --samples fixes them");
    else if (record_find(forecast->record, "problem/sparse"))
        notes_add(
            forecast->notes,
            "this is the cost with all terms. --sparse fits only those that it keeps, which costs less");
    forecast_fits_memory(forecast, plan.bytes);
    return true;
}
