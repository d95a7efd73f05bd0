/* Newton's method with a line search. If the engine's Hessian is only approximate, it is corrected by BFGS
 * updates: along the last step before the Hessian was computed, and along every step since. Where the engine
 * gives no Hessian at all, the steps are those of L-BFGS. Distances of lambda are measured by
 * search_length. */
#include "base/vector.h"
#include "linalg/small.h"
#include "method/accelerated/curvature.h"
#include "method/accelerated/quadratic.h"
#include "method/accelerated/secants.h"
#include "method/line_search.h"

enum {
    /* BFGS updates also use this many steps that were taken before the Hessian was computed. */
    EARLIER_PAIRS = 1,
    MOST_TERMS_TO_STORE = 512,    /* with more terms, the Hessian is not stored for reuse */
    ITERATIONS_BEFORE_EXACT = 20, /* from this iteration on, the exact Hessian is requested */
};

/* The stored Hessian is reused until lambda has moved this far. Within that distance, the Hessian changes by
 * less than the error of its approximation. */
static const double REUSE_DISTANCE = 0.15;
/* The distance for reusing a sampled Hessian, which is more accurate and so is outdated sooner. */
static const double REUSE_DISTANCE_IF_SAMPLED = 0.02;

/* A step is lengthened only if (mean curvature over the last step) / (present curvature) exceeds this. */
static const double LEAST_CURVATURE_RATIO = 1.1;
/* The largest factor by which a step is lengthened. */
static const double MOST_STRETCH = 1.5;

typedef struct {
    bool is_reusable; /* whether an approximate Hessian is stored, which later steps may reuse */
    double distance;  /* how far lambda has moved since the Hessian was computed */
    int64_t age;      /* the number of steps accepted since the Hessian was computed */
} HessianAge;

static const StateMember age_members[] = {STATE_MEMBER(HessianAge, is_reusable),
                                          STATE_MEMBER(HessianAge, distance), STATE_MEMBER(HessianAge, age)};
static const StateLayout age_layout = STATE_LAYOUT(HessianAge, age_members);

typedef struct {
    Secants secants;    /* the past steps, each with the change of the gradient along it */
    HessianAge *stored; /* how outdated stored_hessian is */
    /* The last approximate Hessian, kept for reuse; NULL with more than MOST_TERMS_TO_STORE terms. */
    double *stored_hessian;
} Newton;

static bool open_newton(Search *search, Record *record, Error *error)
{
    Newton *self = search->method_state = ALLOC(&search->pool, Newton, 1);
    TRY(pool_check(&search->pool, error) && line_search_open(search, record, error));
    secants_open(&self->secants, search, record);
    self->stored = record_struct(record, METHOD_STATE "memory", &age_layout);
    if (search->count <= MOST_TERMS_TO_STORE)
        self->stored_hessian = record_state(record, METHOD_STATE "curvature", search->count * search->count);
    return true;
}

/* The WANT_ flags for the Hessian at the trial point: none if the stored Hessian can be reused there. */
static unsigned wanted_curvature(const Search *search)
{
    const Newton *self = search->method_state;
    if (search->progress->iteration >= ITERATIONS_BEFORE_EXACT)
        return WANT_CURVATURE | WANT_HESSIAN;
    const double distance = self->stored->distance + search_length(search, search->direction);
    return self->stored->is_reusable && distance < REUSE_DISTANCE ? 0 : WANT_CURVATURE;
}

/* Applies Armijo's test to the trial point. An accepted step is kept for the BFGS updates, and adds to the
 * age of the stored Hessian. */
static TrialDecision check_trial(Search *search, const Averages *at_trial)
{
    const Newton *self = search->method_state;
    const TrialDecision decision = line_search_check_armijo(search, at_trial);
    if (decision == TRIAL_ACCEPT) {
        secants_add_pair(&self->secants, search, at_trial);
        self->stored->distance += search_length(search, search->direction);
        self->stored->age++;
    }
    return decision;
}

/* Applies the BFGS update B += y y^T / (y . s) - B s (B s)^T / (s . B s) to the Hessian B, for the newest
 * `depth` pairs of a step s and its change y of the gradient. */
static void apply_bfgs_updates(const Search *search, size_t depth, double *hessian, double *work)
{
    const Secants *secants = &((const Newton *)search->method_state)->secants;
    const size_t count = search->count;
    double *step = work, *change = work + count, *image = work + 2 * count;
    for (size_t m = size_min(size_min(depth, RECENT_PAIRS), (size_t)*secants->used); m-- > 0;) {
        for (size_t j = 0; j < count; j++) {
            step[j] = secants->steps[m * count + j] * search->spectra->scale[j];
            change[j] = secants->changes[m * count + j] / search->spectra->scale[j];
        }
        small_apply(image, hessian, step, count);
        const double expected = vector_dot(step, image, count);
        if (expected > 0) {
            small_add_outer(hessian, 1 / vector_dot(step, change, count), change, count);
            small_add_outer(hessian, -1 / expected, image, count);
        }
    }
}

/* Returns the factor by which to lengthen Newton's step. At low temperature the curvature falls exponentially
 * along the path of lambda, so Newton's step is too short. The rate of that fall follows from ratio = (mean
 * curvature over the last step) / (present curvature). */
static double stretch_factor(const Search *search, const double *hessian, double *work)
{
    const Secants *secants = &((const Newton *)search->method_state)->secants;
    const size_t count = search->count;
    double *step = work, *image = work + count, overlap = 0;
    for (size_t j = 0; j < count; j++)
        step[j] = secants->steps[j] * search->spectra->scale[j];
    small_apply(image, hessian, step, count);
    for (size_t j = 0; j < count; j++)
        overlap += image[j] * search->direction[j] * search->spectra->scale[j];
    const double now = vector_dot(step, image, count),
                 ratio = vector_dot(secants->steps, secants->changes, count) / now;
    if (!(now > 0 && ratio > LEAST_CURVATURE_RATIO && overlap > 0))
        return 1;
    /* An approximate solution of ratio = (exp(rate) - 1) / rate. */
    const double rate = 2 * log(ratio) / (1 + 0.15 * log(ratio)), fall = rate * overlap / now;
    return fall < 0.99 ? fmin(-log1p(-fall) / fall, MOST_STRETCH) : MOST_STRETCH;
}

/* Sets search->direction to Newton's step. It uses the Hessian in `averages`, or the stored one if the engine
 * has computed none. */
static bool newton_direction(Search *search, const Averages *averages, Error *error)
{
    SCOPED_POOL(scratch);
    const Newton *self = search->method_state;
    const size_t count = search->count;
    const CurvatureKind kind = averages->curvature_kind;
    double *hessian = ALLOC(&scratch, double, count *count), *work = ALLOC(&scratch, double, 3 * count);
    TRY(pool_check(&scratch, error));
    if (kind == CURVATURE_NONE) {
        vector_copy(hessian, self->stored_hessian, count * count);
    } else {
        TRY(curvature_estimate(averages, search->spectra->scale, count, hessian, error));
        *self->stored = (HessianAge){
            .is_reusable = self->stored_hessian && kind != CURVATURE_EXACT,
            .distance = kind == CURVATURE_SAMPLED ? REUSE_DISTANCE - REUSE_DISTANCE_IF_SAMPLED : 0};
        if (self->stored_hessian && self->stored->is_reusable)
            vector_copy(self->stored_hessian, hessian, count * count);
    }
    const size_t depth =
        kind == CURVATURE_COVARIANCE ? RECENT_PAIRS : EARLIER_PAIRS + (size_t)self->stored->age;
    if (kind < CURVATURE_SAMPLED)
        apply_bfgs_updates(search, depth, hessian, work);
    TRY(quadratic_step(search, hessian, search->direction, error));
    if (kind >= CURVATURE_SAMPLED && *self->secants.used && problem_is_normalized(search->problem) &&
        !problem_has_bounds(search->problem) && !search->progress->is_noisy)
        vector_scale(search->direction, stretch_factor(search, hessian, work), count);
    /* A sampled Hessian is accurate enough that updates along earlier steps would not improve it. */
    *self->secants.used *= kind != CURVATURE_SAMPLED;
    return true;
}

static bool propose_newton_step(Search *search, const Averages *averages, Error *error)
{
    const Newton *self = search->method_state;
    if (averages->curvature_kind != CURVATURE_NONE || (self->stored->is_reusable && self->stored_hessian))
        TRY(newton_direction(search, averages, error));
    else
        secants_direction(&self->secants, search);
    line_search_start(search);
    return true;
}

const Method method_newton = {.name = "newton",
                              .default_iterations = 10000,
                              .needs_curvature = true,
                              .open = open_newton,
                              .wants = wanted_curvature,
                              .check_trial = check_trial,
                              .propose = propose_newton_step};
