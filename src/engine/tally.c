#include "engine/tally.h"

#include <float.h>

#include "base/vector.h"

bool tally_open(Tally *tally, Pool *pool, size_t words, size_t hessian_size, size_t samples_size,
                Error *error)
{
    *tally = (Tally){.shift = -DBL_MAX, .size = MOMENT_COUNT + words + hessian_size + samples_size};
    tally->all = tally->moments = TAKE(pool, double, tally->size);
    TRY(pool_check(pool, error));
    tally->words = tally->moments + MOMENT_COUNT;
    tally->hessian = hessian_size ? tally->words + words : NULL;
    tally->samples = samples_size ? tally->words + words + hessian_size : NULL;
    return true;
}

/* Measures the levels from a point that is lower by `offset`. */
static void move_origin(double weight, double offset, double *first, double *second)
{
    *second += offset * (2 * *first + offset * weight);
    *first += offset * weight;
}

double tally_reach(Tally *tally, double top)
{
    if (top > tally->shift) {
        const double offset = tally->shift - top;
        vector_scale(tally->all, exp(offset), tally->size);
        if (tally->words[0] > 0)
            move_origin(tally->words[0], offset, &tally->moments[FIRST_MOMENT],
                        &tally->moments[SECOND_MOMENT]);
        tally->shift = top;
    }
    return exp(top - tally->shift);
}

void tally_add_moments(Tally *tally, double top, double weight, double first, double second)
{
    const double factor = tally_reach(tally, top);
    if (factor == 0)
        return;
    move_origin(weight, top - tally->shift, &first, &second);
    tally->moments[FIRST_MOMENT] += factor * first;
    tally->moments[SECOND_MOMENT] += factor * second;
}

void tally_weigh(Tally *tally, double *levels, size_t count, double share)
{
    double top = levels[0], first = 0, second = 0;
    for (size_t i = 1; i < count; i++)
        top = levels[i] > top ? levels[i] : top;
    tally_reach(tally, top);
    for (size_t i = 0; i < count; i++) {
        const double depth = levels[i] - tally->shift;
        levels[i] = exp(depth);
        first += levels[i] * depth;
        second += levels[i] * depth * depth;
    }
    tally->moments[FIRST_MOMENT] += share * first;
    tally->moments[SECOND_MOMENT] += share * second;
}

bool tally_reduce(Tally *tally, const Comm *comm, Error *error)
{
    double largest[] = {tally->shift, tally->blur, tally->escaped_bounds};
    TRY(comm_max(comm, largest, COUNT_OF(largest), error));
    tally_reach(tally, largest[0]);
    tally->blur = largest[1];
    tally->escaped_bounds = largest[2] != 0;
    return comm_sum(comm, tally->all, tally->size, error);
}
