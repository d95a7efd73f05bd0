#include "tasks/learn/pseudolikelihood_fit.h"

#include "base/vector.h"
#include "method/convex/minimiser.h"
#include "tasks/common/classical/likelihood_errors.h"
#include "tasks/common/classical/stages.h"
#include "tasks/learn/term_selection.h"

/* The Newton decrement, sqrt(gradient . Hessian^-1 gradient), bounds the distance of any coupling from the
 * minimum in units of its error bar. A rough fit, which serves only to select terms or to start Monte Carlo,
 * stops at this decrement. */
static const double ROUGH_DECREMENT = 0.3;
/* A full fit has converged if the gradient per shot is at most --tol, and the Newton decrement is at most
 * max(FINE_DECREMENT, DECREMENT_PER_TOLERANCE * tol * sqrt(shots)). */
static const double FINE_DECREMENT = 0.02;
/* With a loose --tol, a full fit accepts a Newton decrement up to DECREMENT_PER_TOLERANCE * tol *
 * sqrt(shots). */
static const double DECREMENT_PER_TOLERANCE = 1e3;

/* The minimisation over the active terms, those that --sparse has not left out. */
typedef struct {
    const ClassicalFit *fit;
    size_t count, *terms; /* the number of active terms, and their indices among all terms */
    /* scales[i] is the largest |weight| of a product in active term i. `packed` is scratch space with a
     * number per active term, and `full` with a number per term. */
    double *scales, *packed, *full;
    ClassicalResult result; /* the loss and its gradient at the last evaluation */
    Minimiser minimiser;
    bool is_unbounded; /* the loss has no minimum; see ClassicalResult.unbounded_site */
} ActiveFit;

/* Copies the active terms' numbers from `full`, which has one for every term, into `packed`. */
static void gather(const ActiveFit *active, const double *full, double *packed)
{
    for (size_t i = 0; i < active->count; i++)
        packed[i] = full[active->terms[i]];
}

/* Copies `packed` to the active terms' places in `full`, and sets the other places to `inactive_value`. */
static void scatter(const ActiveFit *active, const double *packed, double inactive_value, double *full)
{
    vector_fill(full, inactive_value, active->fit->problem->count);
    for (size_t i = 0; i < active->count; i++)
        full[active->terms[i]] = packed[i];
}

static bool active_fit_open(ActiveFit *active, const ClassicalFit *fit, Pool *pool, Error *error)
{
    const TermList *terms = &fit->problem->terms;
    *active = (ActiveFit){.fit = fit,
                          .terms = ALLOC(pool, size_t, terms->count),
                          .scales = ALLOC(pool, double, terms->count),
                          .packed = ALLOC(pool, double, terms->count),
                          .full = ALLOC(pool, double, terms->count)};
    TRY(pool_check(pool, error));
    for (size_t j = 0; j < terms->count; j++)
        if (!isnan(fit->couplings[j])) {
            active->scales[active->count] = term_largest_weight(terms, j);
            active->terms[active->count++] = j;
        }
    gather(active, fit->couplings, active->packed);
    return minimiser_open(&active->minimiser, fit->record, active->packed, active->scales, active->count,
                          error);
}

/* Multiplies a vector over the active terms by the inverse of the loss's Hessian, or by an approximation to
 * that inverse. */
static bool solve_with_hessian(void *context, double *vector, Error *error)
{
    const ActiveFit *active = context;
    scatter(active, vector, 0, active->full);
    TRY(active->result.solve(&active->result, active->full, error));
    gather(active, active->full, vector);
    return true;
}

/* A start for Monte Carlo ignores the readout errors, since that fit always has a minimum. But the selection
 * of terms needs them undone, and so do the error bars if Monte Carlo cannot give its own. */
static bool ignores_readout(const ClassicalFit *fit)
{
    return classical_matches_moments(fit) && fit->state->phase == PHASE_FIT &&
           fit->problem->count <= MOST_SAMPLED_TERMS;
}

/* Evaluates the loss at the minimiser's trial point. If the minimiser accepts the point, it becomes the fit's
 * couplings. */
static bool take_step(ActiveFit *active, Error *error)
{
    const ClassicalFit *fit = active->fit;
    const ClassicalResult *result = &active->result;
    const double shots = packed_shots_total(&fit->problem->records);
    ClassicalFitState *state = fit->state;
    bool is_accepted;
    minimiser_ask(&active->minimiser, active->packed);
    scatter(active, active->packed, NAN, active->full);
    const ClassicalRequest request = {.kind = CLASSICAL_LOSS,
                                      .round = (uint64_t)state->evaluations,
                                      .ignores_readout = ignores_readout(fit)};
    TRY(classical_evaluate(fit, active->full, request, &active->result, error));
    gather(active, result->gradient, active->packed);
    state->evaluations++;
    if ((active->is_unbounded =
             result->unbounded_site >= 0 &&
             (!active->minimiser.state->has_iterate || result->loss < active->minimiser.state->loss))) {
        notes_add(
            fit->warnings,
            "with the readout errors undone, some outcome of site %lld and its neighbours has a negative "
            "frequency, so no finite couplings fit. The shots are too few for so rare an outcome, or "
            "--readout is too large. --engine montecarlo and --engine expansion fit only the means, which "
            "needs fewer shots",
            (long long)problem_site(fit->problem, result->unbounded_site));
        return true;
    }
    const bool had_iterate = active->minimiser.state->has_iterate;
    TRY(minimiser_tell(
        &active->minimiser,
        &(TrialLoss){result->loss, active->packed, active, solve_with_hessian, result->solves_exactly},
        &is_accepted, error));
    if (!is_accepted)
        return true;
    state->iterations += had_iterate;
    state->residual = vector_largest(active->minimiser.gradient, active->count) / shots;
    scatter(active, active->minimiser.point, NAN, fit->couplings);
    return state->phase == PHASE_FIT ? classical_log_iteration(fit, result->loss / shots, error)
                                     : classical_store_result(fit, error);
}

/* Whether the minimisation has converged, has stalled, is out of iterations or goes on. With `is_rough`, a
 * Newton decrement up to ROUGH_DECREMENT counts as converged. */
static Status status_of(const ActiveFit *active, bool is_rough)
{
    const ClassicalFit *fit = active->fit;
    const MinimiserState *state = active->minimiser.state;
    const double tolerance = fit->settings->search.tolerance, decrement = sqrt(fabs(state->slope)),
                 allowed =
                     DECREMENT_PER_TOLERANCE * tolerance * sqrt(packed_shots_total(&fit->problem->records));
    if (active->is_unbounded || !state->has_iterate)
        return active->is_unbounded ? STATUS_STALLED : STATUS_RUNNING;
    if (is_rough ? decrement <= ROUGH_DECREMENT
                 : fit->state->residual <= tolerance && decrement <= fmax(allowed, FINE_DECREMENT))
        return STATUS_CONVERGED;
    return state->is_stalled                                         ? STATUS_STALLED
           : fit->state->iterations >= fit->settings->max_iterations ? STATUS_MAX_ITERATIONS
                                                                     : STATUS_RUNNING;
}

/* Minimises the loss over the active terms. It evaluates nothing if the checkpoint already holds a
 * converged fit. */
static bool minimise(const ClassicalFit *self, bool is_rough, Status *status, Error *error)
{
    SCOPED_POOL(scratch);
    ActiveFit active;
    TRY(active_fit_open(&active, self, &scratch, error));
    while ((*status = status_of(&active, is_rough)) == STATUS_RUNNING)
        TRY(take_step(&active, error));
    return true;
}

bool pseudolikelihood_fit(const ClassicalFit *self, bool is_start, Status *status, Error *error)
{
    const Evaluator *evaluator = self->evaluator;
    evaluator->announce(evaluator, "choosing terms");
    while (self->state->phase < PHASE_FIT) {
        TRY(minimise(self, true, status, error));
        if (*status != STATUS_CONVERGED)
            return true;
        TRY(revise_term_selection(self, error));
    }
    evaluator->announce(evaluator, "fitting");
    return minimise(self, is_start, status, error);
}

bool pseudolikelihood_errors(const ClassicalFit *self, Error *error)
{
    const ClassicalRequest request = {
        .kind = CLASSICAL_ERRORS, .wants_covariance = record_find(self->record, "problem/wants_covariance")};
    ClassicalResult result;
    self->evaluator->announce(self->evaluator, "error bars");
    TRY(classical_evaluate(self, self->couplings, request, &result, error));
    if (!result.errors) {
        notes_add(self->warnings, "there are no error bars: with so many terms on a site they take too long "
                                  "or too much memory. --max-work allows more time, and --sparse needs less");
        return true;
    }
    if (result.warning)
        notes_add(self->warnings, "%s", result.warning);
    if (result.error_accuracy > 0)
        record_put_real(self->record, "error_accuracy", result.error_accuracy);
    return classical_store_errors(self, result.errors, result.covariance, error);
}
