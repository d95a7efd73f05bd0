#include "method/convex/minimiser.h"

#include "base/vector.h"
#include "method/two_loop.h"

enum {
    KEPT_PAIRS =
        20, /* the number of secant pairs (a step and its change of the gradient) that L-BFGS keeps */
    MOST_RETRIES = 25, /* the most times that one step is shortened */
};
/* No step moves unknown j by more than LONGEST_STEP / scales[j]. */
static const double LONGEST_STEP = 2;
/* Armijo's constant: the loss must fall by this fraction of what its initial slope predicts. */
static const double ARMIJO = 1e-4;
/* The relative rounding error of the loss. */
static const double LOSS_ROUNDING = 1e-13;

static const StateMember state_members[] = {
    STATE_MEMBER(MinimiserState, has_iterate), STATE_MEMBER(MinimiserState, is_stalled),
    STATE_MEMBER(MinimiserState, secants),     STATE_MEMBER(MinimiserState, retries),
    STATE_MEMBER(MinimiserState, loss),        STATE_MEMBER(MinimiserState, length),
    STATE_MEMBER(MinimiserState, slope)};
static const StateLayout state_layout = STATE_LAYOUT(MinimiserState, state_members);

bool minimiser_open(Minimiser *self, Record *record, const double *start, const double *scales, size_t count,
                    Error *error)
{
    const bool is_fresh = !record_find(record, MINIMISER_STATE "vectors");
    if (is_fresh) {
        record_put(record, MINIMISER_STATE "vectors", ENTRY_REAL, VECTOR(3 * count), NULL);
        record_put(record, MINIMISER_STATE "secants", ENTRY_REAL, VECTOR(2 * count * KEPT_PAIRS), NULL);
        record_put(record, MINIMISER_STATE "state", ENTRY_REAL, VECTOR(state_layout.count), NULL);
    }
    double *vectors = record_require(record, MINIMISER_STATE "vectors", ENTRY_REAL, 3 * count),
           *secants = record_require(record, MINIMISER_STATE "secants", ENTRY_REAL, 2 * count * KEPT_PAIRS);
    MinimiserState *state = record_struct(record, MINIMISER_STATE "state", &state_layout);
    TRY(record_check(record, error));
    *self = (Minimiser){count,           scales,
                        state,           vectors,
                        vectors + count, vectors + 2 * count,
                        secants,         secants + KEPT_PAIRS * count};
    if (is_fresh)
        vector_copy(self->point, start, count);
    return true;
}

void minimiser_ask(const Minimiser *self, double *trial)
{
    vector_copy(trial, self->point, self->count);
    vector_add(trial, self->state->length, self->direction, self->count);
}

/* The offset of a secant pair in the ring buffers. The newest pair has the age 0. */
static size_t pair_offset(const Minimiser *self, size_t age)
{
    return ((size_t)self->state->secants - 1 - age) % KEPT_PAIRS * self->count;
}

/* Stores the accepted step and its change of the gradient as the newest secant pair, unless the curvature
 * along the step is not positive. `gradient` is the gradient at the end of the step. */
static void add_pair(Minimiser *self, const double *gradient)
{
    const size_t count = self->count;
    if (!(vector_dot(self->direction, gradient, count) > vector_dot(self->direction, self->gradient, count)))
        return;
    self->state->secants++;
    double *step = self->steps + pair_offset(self, 0), *change = self->changes + pair_offset(self, 0);
    for (size_t j = 0; j < count; j++) {
        step[j] = self->state->length * self->direction[j];
        change[j] = gradient[j] - self->gradient[j];
    }
}

/* Multiplies `vector` by H0, the initial inverse Hessian of L-BFGS. H0 is the inverse of the caller's
 * approximate Hessian, scaled as two_loop.h describes. */
static bool apply_first_matrix(const InverseHessian *inverse, const double *change, double curvature,
                               double *vector, Error *error)
{
    const TrialLoss *at_trial = inverse->context;
    const size_t count = inverse->unknowns;
    TRY(at_trial->solve(at_trial->context, vector, error));
    if (!change)
        return true;
    SCOPED_POOL(scratch);
    double *solved = pool_copy(&scratch, change, count, sizeof *change);
    TRY(pool_check(&scratch, error) && at_trial->solve(at_trial->context, solved, error));
    vector_scale(vector, curvature / vector_dot(change, solved, count), count);
    return true;
}

/* Sets self->direction to Newton's step if the caller solves with the exact Hessian, and otherwise to the
 * step of L-BFGS. */
static bool find_direction(Minimiser *self, const TrialLoss *at_trial, Error *error)
{
    const size_t count = self->count,
                 used = at_trial->solves_exactly ? 0 : size_min((size_t)self->state->secants, KEPT_PAIRS);
    SecantPair pairs[KEPT_PAIRS];
    for (size_t age = 0; age < used; age++)
        pairs[age] =
            (SecantPair){self->steps + pair_offset(self, age), self->changes + pair_offset(self, age)};
    const InverseHessian inverse = {count, used, pairs, NULL, apply_first_matrix, at_trial};
    vector_copy(self->direction, self->gradient, count);
    vector_scale(self->direction, -1, count);
    return two_loop_apply(&inverse, self->direction, error);
}

/* Shortens the step by quadratic interpolation. After MOST_RETRIES such tries it forgets the secant pairs and
 * starts again from the last accepted point. If there were no pairs to forget, the minimisation has
 * stalled. */
static void backtrack(Minimiser *self, double loss)
{
    MinimiserState *state = self->state;
    const double fall = -state->slope * state->length, share = fall / (2 * (loss - state->loss + fall));
    state->length *= isfinite(share) ? fmin(fmax(share, 0.1), 0.5) : 0.1;
    if (++state->retries < MOST_RETRIES)
        return;
    *state = (MinimiserState){.has_iterate = state->secants == 0,
                              .is_stalled = state->secants == 0,
                              .loss = state->loss,
                              .slope = state->slope};
}

bool minimiser_tell(Minimiser *self, const TrialLoss *at_trial, bool *is_accepted, Error *error)
{
    MinimiserState *state = self->state;
    const size_t count = self->count;
    const double armijo_bound = state->loss + ARMIJO * state->length * state->slope;
    *is_accepted = !state->has_iterate || at_trial->loss <= armijo_bound + LOSS_ROUNDING * fabs(state->loss);
    if (!*is_accepted) {
        backtrack(self, at_trial->loss);
        return true;
    }
    if (state->has_iterate && !at_trial->solves_exactly)
        add_pair(self, at_trial->gradient);
    vector_add(self->point, state->length, self->direction, count);
    vector_copy(self->gradient, at_trial->gradient, count);
    TRY(find_direction(self, at_trial, error));
    double longest = 0;
    for (size_t j = 0; j < count; j++)
        longest = fmax(longest, fabs(self->direction[j]) * self->scales[j]);
    const double slope = vector_dot(self->gradient, self->direction, count);
    *state = (MinimiserState){.has_iterate = true,
                              .is_stalled = !isfinite(slope),
                              .secants = state->secants,
                              .loss = at_trial->loss,
                              .length = fmin(1, LONGEST_STEP / longest),
                              .slope = slope};
    return true;
}
