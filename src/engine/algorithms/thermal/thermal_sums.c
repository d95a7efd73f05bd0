#include "engine/algorithms/thermal/thermal_sums.h"

#include <float.h>

#include "base/vector.h"

bool thermal_sums_open(ThermalSums *sums, Pool *pool, size_t operators, size_t hessian_size,
                       size_t samples_size, Error *error)
{
    *sums = (ThermalSums){.shift = -DBL_MAX, .size = MOMENT_COUNT + operators + hessian_size + samples_size};
    sums->all = sums->moments = ALLOC(pool, double, sums->size);
    TRY(pool_check(pool, error));
    sums->operators = sums->moments + MOMENT_COUNT;
    sums->hessian = hessian_size ? sums->operators + operators : NULL;
    sums->samples = samples_size ? sums->operators + operators + hessian_size : NULL;
    return true;
}

/* Turns the weighted sums of x and x^2, `first` and `second`, into those of x + offset. `weight` is the sum
 * of the weights. */
static void move_origin(double weight, double offset, double *first, double *second)
{
    *second += offset * (2 * *first + offset * weight);
    *first += offset * weight;
}

/* The Boltzmann weight of a level with level - shift = depth. For a ground state it is 1 or 0. */
static double weight_at(const ThermalSums *sums, double depth)
{
    return sums->keeps_top_only ? depth > -1 : exp(depth);
}

double thermal_sums_raise_shift(ThermalSums *sums, double top)
{
    if (top > sums->shift) {
        const double offset = sums->shift - top;
        vector_scale(sums->all, weight_at(sums, offset), sums->size);
        if (sums->operators[0] > 0)
            move_origin(sums->operators[0], offset, &sums->moments[FIRST_MOMENT],
                        &sums->moments[SECOND_MOMENT]);
        sums->shift = top;
    }
    return weight_at(sums, top - sums->shift);
}

void thermal_sums_add_moments(ThermalSums *sums, double top, double weight, double first, double second)
{
    const double factor = thermal_sums_raise_shift(sums, top);
    if (factor == 0)
        return;
    move_origin(weight, top - sums->shift, &first, &second);
    sums->moments[FIRST_MOMENT] += factor * first;
    sums->moments[SECOND_MOMENT] += factor * second;
}

void thermal_sums_weigh(ThermalSums *sums, double *levels, size_t count, double share, const Kernel *kernel)
{
    double top = levels[0], moments[2] = {0};
    for (size_t i = 1; i < count; i++)
        top = levels[i] > top ? levels[i] : top;
    thermal_sums_raise_shift(sums, top);
    const size_t by_kernel = kernel && !sums->keeps_top_only ? count - count % DOUBLE_LANES : 0;
    if (by_kernel)
        kernel->shots->boltzmann(levels, sums->shift, by_kernel, moments);
    for (size_t i = by_kernel; i < count; i++) {
        const double depth = levels[i] - sums->shift;
        levels[i] = weight_at(sums, depth);
        moments[0] += levels[i] * depth;
        moments[1] += levels[i] * depth * depth;
    }
    sums->moments[FIRST_MOMENT] += share * moments[0];
    sums->moments[SECOND_MOMENT] += share * moments[1];
}

bool thermal_sums_are_valid(const ThermalSums *sums)
{
    return !sums->escaped_bounds && sums->operators[0] > 0 && vector_finite(sums->all, sums->size);
}

bool thermal_sums_reduce(ThermalSums *sums, const Comm *comm, Error *error)
{
    double largest[] = {sums->shift, sums->rounding_error, sums->escaped_bounds, sums->is_hessian_sampled};
    TRY(comm_max(comm, largest, COUNT_OF(largest), error));
    thermal_sums_raise_shift(sums, largest[0]);
    sums->rounding_error = largest[1];
    sums->escaped_bounds = largest[2] != 0;
    sums->is_hessian_sampled = largest[3] != 0;
    return comm_sum(comm, sums->all, sums->size, error);
}
