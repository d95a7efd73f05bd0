/* Anderson acceleration of iterative scaling (paper/scaling.h). Let f(lambda) be the plain step of iterative
 * scaling. The method finds the combination of past iterates (accepted values of lambda) whose f is smallest,
 * and adds a multiple of that f. If this "mixed" step fails to lower the objective, the plain step is taken
 * instead. Near a singular state a small f does not mean that the solution is near, so a long search switches
 * to L-BFGS. */
#include "base/vector.h"
#include "linalg/small.h"
#include "method/accelerated/secants.h"
#include "method/line_search.h"
#include "method/paper/scaling.h"

enum {
    MOST_RETRIES = 3, /* after more shortenings than this, an Anderson step is replaced by the plain step */
    /* From this iteration on, the steps are those of L-BFGS, unless the averages are noisy. */
    ITERATIONS_BEFORE_LBFGS = 40,
};

typedef struct {
    Secants secants; /* the past steps of lambda, each with the change of -f along it */
    /* The history that L-BFGS uses once the search has switched to it: the past steps of lambda, each with
     * the change of the averages <Fj> along it. */
    Secants lbfgs_pairs;
    double *plain_step; /* the plain step f at the iterate */
    /* whether the step being tried is an Anderson or L-BFGS step, rather than the plain one */
    bool *is_mixed;
} Anderson;

static bool open_anderson(Search *search, Record *record, Error *error)
{
    Anderson *self = search->method_state = ALLOC(&search->pool, Anderson, 1);
    TRY(pool_check(&search->pool, error) && line_search_open(search, record, error));
    secants_open(&self->secants, search, record);
    secants_open_separate(&self->lbfgs_pairs, search, record);
    self->plain_step = record_state(record, METHOD_STATE "plain", search->count);
    self->is_mixed = record_flag(record, METHOD_STATE "is_mixed");
    return true;
}

static void start_plain_step(Search *search, const Anderson *self)
{
    *self->is_mixed = false;
    vector_copy(search->direction, self->plain_step, search->count);
    line_search_start_full_step(search);
}

static bool uses_lbfgs(const Search *search)
{
    return search->progress->iteration >= ITERATIONS_BEFORE_LBFGS && !search->progress->is_noisy;
}

/* Accepts the trial and adds its step to both histories, or shortens the step. If a mixed step keeps failing,
 * the Anderson history is cleared and the plain step is tried. */
static TrialDecision check_trial(Search *search, const Averages *at_trial)
{
    const Anderson *self = search->method_state;
    const TrialDecision decision =
        (*self->is_mixed ? line_search_check_armijo : line_search_check_no_rise)(search, at_trial);
    if (decision == TRIAL_ACCEPT) {
        vector_copy(secants_push(&self->secants, search), self->plain_step, search->count);
        secants_add_pair(&self->lbfgs_pairs, search, at_trial);
    } else if (*self->is_mixed &&
               (decision == TRIAL_STALL || (*search->retries > MOST_RETRIES && !uses_lbfgs(search)))) {
        *self->secants.used = 0;
        start_plain_step(search, self);
        return TRIAL_RETRY;
    }
    return decision;
}

/* The inner product of two steps of lambda, with component j multiplied by the size scale_j of term j. */
static double scaled_dot(const Search *search, const double *one, const double *other)
{
    double sum = 0;
    for (size_t j = 0; j < search->count; j++)
        sum += one[j] * other[j] * search->spectra->scale[j] * search->spectra->scale[j];
    return sum;
}

/* Sets the direction to the Anderson mixture of the newest `depth` steps. Returns false unless it points
 * downhill. */
static bool mix_steps(const Search *search, const Anderson *self, size_t depth)
{
    const size_t count = search->count;
    const double *steps = self->secants.steps, *changes = self->secants.changes;
    double normal[RECENT_PAIRS * RECENT_PAIRS], weights[RECENT_PAIRS];
    for (size_t a = 0; a < depth; a++) {
        weights[a] = scaled_dot(search, changes + a * count, self->plain_step);
        for (size_t b = 0; b < depth; b++)
            normal[a * depth + b] =
                scaled_dot(search, changes + a * count, changes + b * count) * (a == b ? 1 + 1e-8 : 1);
    }
    const double gain = fmax(1, scaled_dot(search, steps, changes) / normal[0]);
    TRY(small_solve(normal, weights, depth));
    double *direction = search->direction;
    for (size_t j = 0; j < count; j++)
        direction[j] = gain * self->plain_step[j];
    for (size_t a = 0; a < depth; a++) {
        vector_add(direction, weights[a], steps + a * count, count);
        vector_add(direction, -gain * weights[a], changes + a * count, count);
    }
    return vector_dot(direction, search->gradient, count) < 0;
}

static bool propose_mixed_or_plain_step(Search *search, const Averages *averages, Error *error)
{
    (void)error;
    const Anderson *self = search->method_state;
    scaling_steps(search, averages, self->plain_step);
    vector_add(self->secants.changes, -1, self->plain_step, search->count);
    if (uses_lbfgs(search) && *self->lbfgs_pairs.used) {
        *self->is_mixed = true;
        secants_direction(&self->lbfgs_pairs, search);
        line_search_start(search);
        return true;
    }
    for (size_t depth = size_min((size_t)*self->secants.used, size_min(RECENT_PAIRS, search->count));
         depth > 0; depth /= 2)
        if (mix_steps(search, self, depth)) {
            *self->is_mixed = true;
            *self->secants.used = (int64_t)depth;
            line_search_start(search);
            return true;
        }
    start_plain_step(search, self);
    return true;
}

const Method method_anderson = {.name = "anderson",
                                .default_iterations = 100000,
                                .source = STEPS_FROM_SCALING,
                                .refuses_bounds = true,
                                .open = open_anderson,
                                .check_trial = check_trial,
                                .propose = propose_mixed_or_plain_step};
