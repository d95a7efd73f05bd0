/* The history of secant pairs: past steps of lambda, each with the change of the averages <Fj> along it. */
#include "method/accelerated/secants.h"

#include "base/vector.h"
#include "method/line_search.h"
#include "method/two_loop.h"

enum {
    PAIRS_PER_TERM = 4,           /* secants_lengthen makes room for this many pairs per term */
    MOST_STORED_DOUBLES = 250000, /* secants_lengthen adds no room beyond pairs * terms = this number */
};

void secants_open(Secants *secants, Search *search, Record *record)
{
    const size_t size = RECENT_PAIRS * search->count;
    *secants = (Secants){.count = search->count,
                         .depth = RECENT_PAIRS,
                         .steps = record_state(record, METHOD_STATE "steps", size),
                         .changes = record_state(record, METHOD_STATE "changes", size),
                         .used = record_counter(record, METHOD_STATE "secants"),
                         .is_free = ALLOC(&search->pool, bool, search->count)};
}

void secants_lengthen(Secants *secants, Record *record)
{
    const size_t count = size_max(secants->count, 1);
    const size_t most = size_min(MOST_LBFGS_PAIRS, MOST_STORED_DOUBLES / count);
    secants->depth = size_max(RECENT_PAIRS, size_min(PAIRS_PER_TERM * count, most));
    if (secants->depth > RECENT_PAIRS)
        secants->older =
            record_added_state(record, METHOD_STATE "older", 2 * (secants->depth - RECENT_PAIRS) * count);
}

void secants_open_separate(Secants *secants, Search *search, Record *record)
{
    const size_t size = RECENT_PAIRS * search->count;
    record_added_state(record, METHOD_STATE "other_secants", 1);
    *secants = (Secants){.count = search->count,
                         .steps = record_added_state(record, METHOD_STATE "other_steps", size),
                         .changes = record_added_state(record, METHOD_STATE "other_changes", size),
                         .used = record_counter(record, METHOD_STATE "other_secants"),
                         .is_free = ALLOC(&search->pool, bool, search->count)};
    secants_lengthen(secants, record);
}

/* The pair that was added `age` steps ago; the newest has the age 0. */
static SecantPair pair_at(const Secants *secants, size_t age)
{
    const size_t count = secants->count;
    if (age < RECENT_PAIRS)
        return (SecantPair){secants->steps + age * count, secants->changes + age * count};
    const double *step = secants->older + 2 * (age - RECENT_PAIRS) * count;
    return (SecantPair){step, step + count};
}

double *secants_push(const Secants *secants, const Search *search)
{
    const size_t count = search->count, used = size_min((size_t)*secants->used + 1, secants->depth);
    if (used > RECENT_PAIRS) {
        vector_copy(secants->older + 2 * count, secants->older, 2 * (used - RECENT_PAIRS - 1) * count);
        vector_copy(secants->older, pair_at(secants, RECENT_PAIRS - 1).step, count);
        vector_copy(secants->older + count, pair_at(secants, RECENT_PAIRS - 1).change, count);
    }
    vector_copy(secants->steps + count, secants->steps, (RECENT_PAIRS - 1) * count);
    vector_copy(secants->changes + count, secants->changes, (RECENT_PAIRS - 1) * count);
    *secants->used = (int64_t)used;
    for (size_t j = 0; j < count; j++)
        secants->steps[j] = search->trial[j] - search->lambda[j];
    return secants->changes;
}

void secants_add_pair(const Secants *secants, const Search *search, const Averages *at_trial)
{
    double curvature = 0;
    for (size_t j = 0; j < search->count; j++)
        curvature += (search->trial[j] - search->lambda[j]) * (at_trial->values[j] - search->values[j]);
    if (!(curvature > 4 * line_search_noise(search, at_trial)))
        return;
    double *change = secants_push(secants, search);
    for (size_t j = 0; j < search->count; j++)
        change[j] = at_trial->values[j] - search->values[j];
}

/* Whether lambda_j may move. If <Fj> is bounded by an inequality, lambda_j stays at zero while the inequality
 * holds. */
static bool is_free(const Search *search, size_t j)
{
    return search_is_active(search, j) || search->gradient[j] != 0;
}

/* Multiplies `vector` by H0, the initial inverse Hessian of L-BFGS. H0 is diagonal and proportional to
 * 1 / scale_j^2, where scale_j is the size of term j. */
static bool apply_first_matrix(const InverseHessian *inverse, const double *change, double curvature,
                               double *vector, Error *error)
{
    (void)error;
    const Search *search = inverse->context;
    const double *scale = search->spectra->scale;
    double square = 0;
    for (size_t j = 0; change && j < search->count; j++)
        square += is_free(search, j) ? pow(change[j] / scale[j], 2) : 0;
    const double factor = change && curvature / square > 0 ? curvature / square : 1;
    for (size_t j = 0; j < search->count; j++)
        vector[j] *= factor / (scale[j] * scale[j]);
    return true;
}

/* Fills `direction` with the L-BFGS step from the newest `used` pairs, and returns whether it points
 * downhill. */
static bool find_direction(const Secants *secants, const Search *search, size_t used, double *direction)
{
    SecantPair pairs[MOST_LBFGS_PAIRS];
    for (size_t age = 0; age < used; age++)
        pairs[age] = pair_at(secants, age);
    for (size_t j = 0; j < search->count; j++) {
        direction[j] = -search->gradient[j];
        secants->is_free[j] = is_free(search, j);
    }
    const InverseHessian inverse = {search->count, used, pairs, secants->is_free, apply_first_matrix, search};
    two_loop_apply(&inverse, direction, NULL);
    for (size_t j = 0; j < search->count; j++) {
        const double side = search->lambda[j] != 0 ? search->lambda[j] : -search->gradient[j];
        if (search->lower[j] != search->upper[j] && side * (search->lambda[j] + direction[j]) <= 0)
            direction[j] = -search->lambda[j];
    }
    return vector_dot(direction, search->gradient, search->count) < 0;
}

void secants_direction(const Secants *secants, const Search *search)
{
    if (!find_direction(secants, search, size_min((size_t)*secants->used, secants->depth), search->direction))
        find_direction(secants, search, 0, search->direction);
}
