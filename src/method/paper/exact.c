/* Bregman's exact projection (section 4.1 of the paper by Z. Ji that scaling.h cites). Each iteration picks
 * the term Fj whose average is farthest from its target, and moves lambda_j alone until <Fj> meets the
 * target. Finding that root takes several evaluations, by the secant method within a bracket. */
#include "base/vector.h"
#include "method/paper/selection.h"

/* After this many evaluations for one root, any point with a finite potential is accepted. */
enum { MOST_TRIES = 80 };

/* The search for one root. A trial point has lambda_j = (the last accepted lambda_j) + sign * distance. The
 * excess, sign * (<Fj> - target), starts negative and increases with the distance. */
typedef struct {
    int64_t term, tries; /* the index j, and the number of rejected trials so far */
    double sign;         /* +1 or -1: the direction of lambda_j in which the objective falls */
    double low, high; /* the distances that bracket the root; `high` is 0 until a trial has passed the root */
    /* `distance` belongs to this trial. last_distance and last_excess belong to the previous point, and are
     * kept for the secant method. */
    double distance, last_distance, last_excess;
} RootSearch;

static const StateMember root_members[] = {
    STATE_MEMBER(RootSearch, term),          STATE_MEMBER(RootSearch, sign),
    STATE_MEMBER(RootSearch, tries),         STATE_MEMBER(RootSearch, low),
    STATE_MEMBER(RootSearch, high),          STATE_MEMBER(RootSearch, distance),
    STATE_MEMBER(RootSearch, last_distance), STATE_MEMBER(RootSearch, last_excess)};
static const StateLayout root_layout = STATE_LAYOUT(RootSearch, root_members);

static bool open_exact(Search *search, Record *record, Error *error)
{
    const RootSearch *root = search->method_state = record_struct(record, METHOD_STATE "root", &root_layout);
    TRY(record_check(record, error));
    return root->term < (int64_t)search->count || REFUSE(error, "the run file is damaged: it names no term");
}

static void set_trial(Search *search, RootSearch *root, double distance)
{
    root->distance = distance;
    vector_copy(search->trial, search->lambda, search->count);
    search->trial[(size_t)root->term] += root->sign * distance;
}

/* Accepts the trial if <Fj> meets its target closely enough. Otherwise narrows the bracket and sets the next
 * trial. */
static TrialDecision check_trial(Search *search, const Averages *at_trial)
{
    RootSearch *root = search->method_state;
    const size_t j = (size_t)root->term;
    const bool is_inside = at_trial->potential != INFINITY;
    const double excess = is_inside ? root->sign * (at_trial->values[j] - search->lower[j]) : INFINITY;
    const double noise = search->options.noise_is_independent && at_trial->noise ? at_trial->noise[j] : 0;
    const double tolerance = fmax(fmax(1e-12 * fabs(search->gradient[j]),
                                       4e-15 * fmax(search->spectra->scale[j], fabs(search->lower[j]))),
                                  noise);
    *(excess > 0 ? &root->high : &root->low) = root->distance;
    const bool is_bracket_closed =
        root->high > 0 && root->high - root->low <= 1e-14 * (root->high + fabs(search->lambda[j]));
    if (is_inside && (fabs(excess) <= tolerance || is_bracket_closed || root->tries >= MOST_TRIES ||
                      search->progress->is_infeasible))
        return TRIAL_ACCEPT;
    if (++root->tries > (int64_t)2 * MOST_TRIES)
        return TRIAL_STALL;

    double next =
        root->distance - excess * (root->distance - root->last_distance) / (excess - root->last_excess);
    if (root->high == 0)
        next = next > root->low ? fmin(next, 10 * root->low) : 2 * root->low;
    else if (!(next > root->low && next < root->high) || (root->tries > 12 && root->tries % 3 == 0))
        next = (root->low + root->high) / 2;
    if (is_inside) {
        root->last_distance = root->distance;
        root->last_excess = excess;
    }
    set_trial(search, root, next);
    return TRIAL_RETRY;
}

static bool begin_root_search(Search *search, const Averages *averages, Error *error)
{
    (void)averages, (void)error;
    double *violations = search->trial;
    for (size_t j = 0; j < search->count; j++)
        violations[j] = fabs(search->gradient[j]);
    const size_t j = select_term(search, violations);
    const double gradient = search->gradient[j], scale = search->spectra->scale[j];
    RootSearch *root = search->method_state;
    *root = (RootSearch){.term = (int64_t)j, .sign = gradient < 0 ? 1 : -1, .last_excess = -fabs(gradient)};
    set_trial(search, root, fmin(fabs(gradient) / scale, 1) / scale);
    return true;
}

const Method method_exact = {.name = "exact",
                             .default_iterations = 1000000,
                             .is_projection = true,
                             .is_sequential = true,
                             .refuses_bounds = true,
                             .open = open_exact,
                             .check_trial = check_trial,
                             .propose = begin_root_search};
