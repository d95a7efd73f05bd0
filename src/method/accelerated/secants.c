#include "method/accelerated/secants.h"

#include "base/vector.h"
#include "method/line.h"

enum { SECANTS_A_TERM = 4, LONGEST = 500, MOST_NUMBERS = 250000 };

void secants_open(Secants *secants, const Search *search, Record *record)
{
    *secants =
        (Secants){.count = search->count,
                  .depth = MOST_SECANTS,
                  .steps = record_state(record, METHOD_STATE "steps", MOST_SECANTS * search->count),
                  .changes = record_state(record, METHOD_STATE "changes", MOST_SECANTS * search->count),
                  .used = record_counter(record, METHOD_STATE "secants")};
}

/* A run file need not have it. */
static double *optional_state(Record *record, const char *name, size_t count)
{
    return record_find(record, name) ? record_state(record, name, count)
                                     : record_put(record, name, ENTRY_REAL, VECTOR(count), NULL);
}

static void lengthen(Secants *secants, Record *record)
{
    const size_t count = size_max(secants->count, 1);
    secants->depth =
        size_max(MOST_SECANTS, size_min(SECANTS_A_TERM * count, size_min(LONGEST, MOST_NUMBERS / count)));
    if (secants->depth > MOST_SECANTS)
        secants->older =
            optional_state(record, METHOD_STATE "older", 2 * (secants->depth - MOST_SECANTS) * count);
}

void secants_open_long(Secants *secants, const Search *search, Record *record)
{
    secants_open(secants, search, record);
    lengthen(secants, record);
}

void secants_open_apart(Secants *secants, const Search *search, Record *record)
{
    const size_t size = MOST_SECANTS * search->count;
    optional_state(record, METHOD_STATE "other_secants", 1);
    *secants = (Secants){.count = search->count,
                         .steps = optional_state(record, METHOD_STATE "other_steps", size),
                         .changes = optional_state(record, METHOD_STATE "other_changes", size),
                         .used = record_counter(record, METHOD_STATE "other_secants")};
    lengthen(secants, record);
}

static const double *step_of(const Secants *secants, size_t m)
{
    return m < MOST_SECANTS ? secants->steps + m * secants->count
                            : secants->older + 2 * (m - MOST_SECANTS) * secants->count;
}

static const double *change_of(const Secants *secants, size_t m)
{
    return m < MOST_SECANTS ? secants->changes + m * secants->count : step_of(secants, m) + secants->count;
}

double *secants_push(const Secants *secants, const Search *search)
{
    const size_t count = search->count, used = size_min((size_t)*secants->used + 1, secants->depth);
    if (used > MOST_SECANTS) {
        vector_copy(secants->older + 2 * count, secants->older, 2 * (used - MOST_SECANTS - 1) * count);
        vector_copy(secants->older, step_of(secants, MOST_SECANTS - 1), count);
        vector_copy(secants->older + count, change_of(secants, MOST_SECANTS - 1), count);
    }
    vector_copy(secants->steps + count, secants->steps, (MOST_SECANTS - 1) * count);
    vector_copy(secants->changes + count, secants->changes, (MOST_SECANTS - 1) * count);
    *secants->used = (int64_t)used;
    for (size_t j = 0; j < count; j++)
        secants->steps[j] = search->trial[j] - search->lambda[j];
    return secants->changes;
}

void secants_learn(const Secants *secants, const Search *search, const Averages *at_trial)
{
    double curvature = 0;
    for (size_t j = 0; j < search->count; j++)
        curvature += (search->trial[j] - search->lambda[j]) * (at_trial->values[j] - search->values[j]);
    if (!(curvature > 4 * line_noise(search, at_trial)))
        return;
    double *change = secants_push(secants, search);
    for (size_t j = 0; j < search->count; j++)
        change[j] = at_trial->values[j] - search->values[j];
}

/* The multiplier of an inequality stays at zero, and is not free, while the inequality holds. */
static bool is_free(const Search *search, size_t j)
{
    return search_is_active(search, j) || search->gradient[j] != 0;
}

static double free_dot(const Search *search, const double *one, const double *other)
{
    double sum = 0;
    for (size_t j = 0; j < search->count; j++)
        sum += is_free(search, j) ? one[j] * other[j] : 0;
    return sum;
}

/* Nocedal's two loops, from the inverse Hessian gain / scale^2. */
static void two_loops(const Secants *secants, const Search *search, size_t used, double *direction)
{
    const size_t count = search->count;
    const double *scale = search->spectra->scale;
    double inverse[LONGEST], alpha[LONGEST], gain = 0;
    for (size_t j = 0; j < count; j++)
        direction[j] = -search->gradient[j];
    for (size_t m = 0; m < used; m++) {
        const double *step = step_of(secants, m), *change = change_of(secants, m);
        const double curvature = free_dot(search, step, change);
        inverse[m] = curvature > 0.1 * vector_dot(step, change, count) ? 1 / curvature : 0;
        alpha[m] = inverse[m] * free_dot(search, step, direction);
        vector_add(direction, -alpha[m], change, count);
        double square = 0;
        for (size_t j = 0; gain == 0 && j < count; j++)
            square += is_free(search, j) ? pow(change[j] / scale[j], 2) : 0;
        gain = gain == 0 && inverse[m] > 0 ? curvature / square : gain;
    }
    for (size_t j = 0; j < count; j++)
        direction[j] *= (gain > 0 ? gain : 1) / (scale[j] * scale[j]);
    for (size_t m = used; m-- > 0;)
        vector_add(direction, alpha[m] - inverse[m] * free_dot(search, change_of(secants, m), direction),
                   step_of(secants, m), count);
}

static void keep_signs(const Search *search, double *direction)
{
    for (size_t j = 0; j < search->count; j++) {
        const double side = search->lambda[j] != 0 ? search->lambda[j] : -search->gradient[j];
        if (search->lower[j] != search->upper[j] && side * (search->lambda[j] + direction[j]) <= 0)
            direction[j] = -search->lambda[j];
    }
}

void secants_direction(const Secants *secants, const Search *search, double *direction)
{
    two_loops(secants, search, size_min((size_t)*secants->used, secants->depth), direction);
    keep_signs(search, direction);
    if (vector_dot(direction, search->gradient, search->count) < 0)
        return;
    two_loops(secants, search, 0, direction);
    keep_signs(search, direction);
}
