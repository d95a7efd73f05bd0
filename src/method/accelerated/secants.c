#include "method/accelerated/secants.h"

#include "base/vector.h"
#include "method/line.h"

void secants_open(Secants *secants, const Search *search, Record *record)
{
    secants->steps = record_state(record, METHOD_STATE "steps", MOST_SECANTS * search->count);
    secants->changes = record_state(record, METHOD_STATE "changes", MOST_SECANTS * search->count);
    secants->used = record_counter(record, METHOD_STATE "secants");
}

double *secants_push(const Secants *secants, const Search *search)
{
    const size_t count = search->count;
    vector_copy(secants->steps + count, secants->steps, (MOST_SECANTS - 1) * count);
    vector_copy(secants->changes + count, secants->changes, (MOST_SECANTS - 1) * count);
    *secants->used += *secants->used < MOST_SECANTS;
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

/* A multiplier rests at zero while its inequality holds. */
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
    double inverse[MOST_SECANTS], alpha[MOST_SECANTS], gain = 0;
    for (size_t j = 0; j < count; j++)
        direction[j] = -search->gradient[j];
    for (size_t m = 0; m < used; m++) {
        const double *step = secants->steps + m * count, *change = secants->changes + m * count;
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
        vector_add(direction,
                   alpha[m] - inverse[m] * free_dot(search, secants->changes + m * count, direction),
                   secants->steps + m * count, count);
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
    two_loops(secants, search, size_min((size_t)*secants->used, MOST_SECANTS), direction);
    keep_signs(search, direction);
    if (vector_dot(direction, search->gradient, search->count) < 0)
        return;
    two_loops(secants, search, 0, direction);
    keep_signs(search, direction);
}
