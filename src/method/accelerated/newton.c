/* Newton's method. An approximate Hessian is corrected by BFGS updates along the last step, and along every
 * step since it was measured. Where the engine gives no curvature at all, this is L-BFGS. */
#include "base/vector.h"
#include "linalg/small.h"
#include "method/accelerated/curvature.h"
#include "method/accelerated/quadratic.h"
#include "method/accelerated/secants.h"
#include "method/line.h"

enum { FRESH_SECANTS = 1, LARGEST_KEPT = 512, PATIENCE = 20 };

/* Within this distance the curvature changes less than its approximation errs, so it is not measured anew. */
static const double NEARBY = 0.15;

typedef struct {
    bool is_kept;
    double distance; /* since it was measured */
    int64_t age;
} Memory;

static const StateMember memory_members[] = {STATE_MEMBER(Memory, is_kept), STATE_MEMBER(Memory, distance),
                                             STATE_MEMBER(Memory, age)};
static const StateLayout memory_layout = STATE_LAYOUT(Memory, memory_members);

typedef struct {
    Line line;
    Secants secants;
    Memory *memory;
    double *kept;
} Newton;

static bool open_newton(Search *search, Record *record, Error *error)
{
    Newton *self = search->state = TAKE(&search->pool, Newton, 1);
    TRY(pool_check(&search->pool, error));
    line_open(&self->line, search, record);
    secants_open(&self->secants, search, record);
    self->memory = record_struct(record, METHOD_STATE "memory", &memory_layout);
    if (search->count <= LARGEST_KEPT)
        self->kept = record_state(record, METHOD_STATE "curvature", search->count * search->count);
    return true;
}

static unsigned wants(const Search *search)
{
    const Newton *self = search->state;
    if (search->progress->iteration >= PATIENCE)
        return WANT_CURVATURE | WANT_HESSIAN;
    const double distance = self->memory->distance + search_length(search, self->line.direction);
    return self->memory->is_kept && distance < NEARBY ? 0 : WANT_CURVATURE;
}

static Verdict judge(Search *search, const Averages *at_trial)
{
    const Newton *self = search->state;
    const Verdict verdict = line_judge(&self->line, search, at_trial);
    if (verdict == VERDICT_ACCEPT) {
        secants_learn(&self->secants, search, at_trial);
        self->memory->distance += search_length(search, self->line.direction);
        self->memory->age++;
    }
    return verdict;
}

/* B += y y^T / (y . s) - B s (B s)^T / (s . B s) */
static void follow_secants(const Search *search, size_t depth, double *hessian, double *work)
{
    const Secants *secants = &((const Newton *)search->state)->secants;
    const size_t count = search->count;
    double *step = work, *change = work + count, *image = work + 2 * count;
    for (size_t m = size_min(size_min(depth, MOST_SECANTS), (size_t)*secants->used); m-- > 0;) {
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

static bool newton_direction(Search *search, const Averages *averages, Error *error)
{
    SCOPED_POOL(scratch);
    const Newton *self = search->state;
    const size_t count = search->count;
    const bool is_exact = averages->curvature_kind == CURVATURE_EXACT;
    double *hessian = TAKE(&scratch, double, count *count), *work = TAKE(&scratch, double, 3 * count);
    TRY(pool_check(&scratch, error));
    if (averages->curvature_kind == CURVATURE_NONE) {
        vector_copy(hessian, self->kept, count * count);
    } else {
        TRY(curvature_estimate(averages, search->spectra->scale, count, hessian, error));
        *self->memory = (Memory){.is_kept = self->kept && !is_exact};
        if (self->kept && !is_exact)
            vector_copy(self->kept, hessian, count * count);
    }
    const size_t depth = averages->curvature_kind == CURVATURE_COVARIANCE
                             ? MOST_SECANTS
                             : FRESH_SECANTS + (size_t)self->memory->age;
    follow_secants(search, is_exact ? 0 : depth, hessian, work);
    return quadratic_step(search, hessian, self->line.direction, error);
}

static bool propose(Search *search, const Averages *averages, Error *error)
{
    const Newton *self = search->state;
    if (averages->curvature_kind != CURVATURE_NONE || (self->memory->is_kept && self->kept))
        TRY(newton_direction(search, averages, error));
    else
        secants_direction(&self->secants, search, self->line.direction);
    line_start(&self->line, search);
    return true;
}

const Method method_newton = {.name = "newton",
                              .default_iterations = 10000,
                              .needs_curvature = true,
                              .open = open_newton,
                              .wants = wants,
                              .judge = judge,
                              .propose = propose};
