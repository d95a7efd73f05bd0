#include "tasks/learn/pseudolikelihood_fit.h"

#include "base/vector.h"
#include "method/convex/minimiser.h"
#include "stats/records/support.h"

/* Newton's decrement bounds the distance of any coupling from the minimum, in its error bars. A rough fit
 * stops at the first. A full one needs --tol of the gradient, and the second or that share of the shots. */
static const double ROUGH_DECREMENT = 0.3, FINE_DECREMENT = 0.02, DECREMENT_A_TOLERANCE = 1e3;
enum { PRUNING_PROBES = 512 };

/* The minimiser sees only the terms that are in. */
typedef struct {
    const Learning *learning;
    Pool pool;
    size_t count, *terms;
    double *scales, *own, *whole;
    Findings findings;
    Minimiser minimiser;
} Chosen;

static void chosen_free(Chosen *chosen)
{
    pool_free(&chosen->pool);
}

static void gather(const Chosen *chosen, const double *whole, double *own)
{
    for (size_t i = 0; i < chosen->count; i++)
        own[i] = whole[chosen->terms[i]];
}

static void scatter(const Chosen *chosen, const double *own, double of_others, double *whole)
{
    vector_fill(whole, of_others, chosen->learning->problem->count);
    for (size_t i = 0; i < chosen->count; i++)
        whole[chosen->terms[i]] = own[i];
}

static bool chosen_open(Chosen *chosen, const Learning *learning, Error *error)
{
    const TermList *terms = &learning->problem->terms;
    *chosen = (Chosen){.learning = learning};
    chosen->terms = TAKE(&chosen->pool, size_t, terms->count);
    chosen->scales = TAKE(&chosen->pool, double, terms->count);
    chosen->own = TAKE(&chosen->pool, double, terms->count);
    chosen->whole = TAKE(&chosen->pool, double, terms->count);
    TRY(pool_check(&chosen->pool, error));
    for (size_t j = 0; j < terms->count; j++)
        if (!isnan(learning->couplings[j])) {
            chosen->scales[chosen->count] = vector_largest(terms->weight + terms->start[j],
                                                           (size_t)(terms->start[j + 1] - terms->start[j]));
            chosen->terms[chosen->count++] = j;
        }
    gather(chosen, learning->couplings, chosen->own);
    return minimiser_open(&chosen->minimiser, learning->record, chosen->own, chosen->scales, chosen->count,
                          error);
}

static bool solve(void *context, double *vector, Error *error)
{
    const Chosen *chosen = context;
    scatter(chosen, vector, 0, chosen->whole);
    TRY(chosen->findings.solve(&chosen->findings, chosen->whole, error));
    gather(chosen, chosen->whole, vector);
    return true;
}

static bool step(Chosen *chosen, bool logs, Error *error)
{
    const Learning *learning = chosen->learning;
    const Findings *findings = &chosen->findings;
    const double shots = records_shots(&learning->problem->records);
    LearningState *state = learning->state;
    bool is_accepted;
    minimiser_ask(&chosen->minimiser, chosen->own);
    scatter(chosen, chosen->own, NAN, chosen->whole);
    TRY(learning_inquire(learning, chosen->whole,
                         (Inquiry){.kind = INQUIRE_LOSS, .round = (uint64_t)state->evaluations},
                         &chosen->findings, error));
    gather(chosen, findings->gradient, chosen->own);
    state->evaluations++;
    const bool had_iterate = chosen->minimiser.state->has_iterate;
    TRY(minimiser_tell(&chosen->minimiser,
                       &(Descent){findings->loss, chosen->own, chosen, solve, findings->solves_exactly},
                       &is_accepted, error));
    if (!is_accepted)
        return true;
    state->iterations += had_iterate;
    state->residual = vector_largest(chosen->minimiser.gradient, chosen->count) / shots;
    scatter(chosen, chosen->minimiser.point, NAN, learning->couplings);
    return logs ? learning_log(learning, findings->loss / shots, error) : learning_publish(learning, error);
}

static Status status_of(const Chosen *chosen, bool is_rough)
{
    const Learning *learning = chosen->learning;
    const MinimiserState *state = chosen->minimiser.state;
    const double tolerance = learning->settings->search.tolerance, decrement = sqrt(fabs(state->slope)),
                 allowed =
                     DECREMENT_A_TOLERANCE * tolerance * sqrt(records_shots(&learning->problem->records));
    if (!state->has_iterate)
        return STATUS_RUNNING;
    if (is_rough ? decrement <= ROUGH_DECREMENT
                 : learning->state->residual <= tolerance && decrement <= fmax(allowed, FINE_DECREMENT))
        return STATUS_CONVERGED;
    return state->is_stalled                                                   ? STATUS_STALLED
           : learning->state->iterations >= learning->settings->max_iterations ? STATUS_MAX_ITERATIONS
                                                                               : STATUS_RUNNING;
}

/* It does nothing if the record holds a fit that is good enough. */
static bool minimise(const Learning *self, bool is_rough, Status *status, Error *error)
{
    AT_SCOPE_END(chosen_free) Chosen chosen = {0};
    TRY(chosen_open(&chosen, self, error));
    while ((*status = status_of(&chosen, is_rough)) == STATUS_RUNNING)
        TRY(step(&chosen, self->state->phase == PHASE_FIT, error));
    return true;
}

static bool refuse_cost(Error *error)
{
    return REFUSE(error, "--sparse has kept so many terms that their error bars take too long or too much "
                         "memory. Allow more with --max-work, or use --ridge instead");
}

/* One move of the selection, from the fit of the terms that are in. */
static bool select_terms(const Learning *self, Error *error)
{
    LearningState *state = self->state;
    const size_t count = self->problem->count;
    const Selection support = {self->problem, self->couplings,
                               record_require(self->record, LEARNING_STATE "drops", ENTRY_REAL, count)};
    const bool admits = state->phase == PHASE_ADMIT;
    Findings findings;
    size_t changed = 0;
    TRY(record_check(self->record, error) &&
        learning_inquire(
            self, self->couplings,
            (Inquiry){.kind = admits ? INQUIRE_SCORES : INQUIRE_ERRORS, .samples = PRUNING_PROBES}, &findings,
            error) &&
        (admits || findings.errors || refuse_cost(error)));
    state->evaluations++;
    TRY(admits
            ? learning_log(self, findings.loss / records_shots(&self->problem->records), error) &&
                  support_admit(&support, findings.scores, &changed, error)
            : support_prune(&support, findings.errors, state->phase == PHASE_PRUNE_FIELDS, &changed, error));
    if (changed)
        record_remove(self->record, MINIMISER_STATE);
    if (admits)
        state->phase = changed ? PHASE_PRUNE : PHASE_PRUNE_FIELDS;
    else if (!changed)
        state->phase = state->phase == PHASE_PRUNE ? PHASE_ADMIT : PHASE_FIT;
    return true;
}

bool conditional_fit(const Learning *self, bool is_start, Status *status, Error *error)
{
    const Evaluator *evaluator = self->evaluator;
    evaluator->announce(evaluator, "choosing terms");
    while (self->state->phase < PHASE_FIT) {
        TRY(minimise(self, true, status, error));
        if (*status != STATUS_CONVERGED)
            return true;
        TRY(select_terms(self, error));
    }
    evaluator->announce(evaluator, "fitting");
    return minimise(self, is_start, status, error);
}

bool conditional_errors(const Learning *self, Error *error)
{
    const bool wants_covariance = record_find(self->record, "problem/wants_covariance");
    Findings findings;
    self->evaluator->announce(self->evaluator, "error bars");
    TRY(learning_inquire(self, self->couplings,
                         (Inquiry){.kind = INQUIRE_ERRORS, .wants_covariance = wants_covariance}, &findings,
                         error));
    if (!findings.errors) {
        notes_add(self->warnings, "there are no error bars: with so many terms on a site they take too long "
                                  "or too much memory. --max-work allows more time, and --sparse needs less");
        return true;
    }
    if (findings.doubt)
        notes_add(self->warnings, "%s", findings.doubt);
    if (findings.error_accuracy > 0)
        record_put_real(self->record, "error_accuracy", findings.error_accuracy);
    return learning_store_errors(self, findings.errors, findings.covariance, error);
}
