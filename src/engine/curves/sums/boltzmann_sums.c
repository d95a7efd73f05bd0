#include "engine/curves/sums/boltzmann_sums.h"

#include <float.h>

#include "base/vector.h"

bool boltzmann_sums_open(BoltzmannSums *totals, const SpectrumList *list, size_t sets, size_t sum_length,
                         Pool *pool, Error *error)
{
    const size_t count = sets * list->thermal_count;
    *totals = (BoltzmannSums){list, sum_length, count, ALLOC(pool, double, 2 * count),
                              ALLOC(pool, double, count *SUMS_PER_READING *sum_length)};
    TRY(pool_check(pool, error));
    vector_fill(totals->minus_lowest, -DBL_MAX, count);
    return true;
}

static const Reading *reading_of(const BoltzmannSums *totals, size_t index)
{
    return &totals->list->readings[index % totals->list->thermal_count];
}

/* Converts the three Boltzmann sums of one thermal average, in place, to a reference energy E0 that is lower
 * by `decrease`. The Boltzmann factors are exp(-beta (E - E0)). */
static void lower_reference_energy(const Reading *reading, double *sums, size_t sum_length, double decrease)
{
    const double x = reading->beta * decrease, factor = boltzmann_factor(x);
    if (decrease == 0)
        return;
    if (reading->observable < OBSERVE_TERM && factor > 0) {
        vector_add(sums + 2 * sum_length, 2 * x, sums + sum_length, sum_length);
        vector_add(sums + 2 * sum_length, x * x, sums, sum_length);
        vector_add(sums + sum_length, x, sums, sum_length);
    }
    vector_scale(sums, factor, SUMS_PER_READING * sum_length);
}

void boltzmann_sums_add(BoltzmannSums *totals, size_t index, double lowest, double *sums)
{
    const size_t sum_length = totals->sum_length;
    double *own = totals->sums + index * SUMS_PER_READING * sum_length;
    const double minus_lowest_now = fmax(totals->minus_lowest[index], -lowest);
    lower_reference_energy(reading_of(totals, index), own, sum_length,
                           minus_lowest_now - totals->minus_lowest[index]);
    lower_reference_energy(reading_of(totals, index), sums, sum_length, minus_lowest_now + lowest);
    vector_add(own, 1, sums, SUMS_PER_READING * sum_length);
    totals->minus_lowest[index] = minus_lowest_now;
}

bool boltzmann_sums_reduce(BoltzmannSums *totals, const Comm *comm, Error *error)
{
    const size_t size = SUMS_PER_READING * totals->sum_length;
    double *overall = totals->minus_lowest + totals->count;
    vector_copy(overall, totals->minus_lowest, totals->count);
    TRY(comm_max(comm, overall, totals->count, error));
    for (size_t i = 0; i < totals->count; i++)
        lower_reference_energy(reading_of(totals, i), totals->sums + i * size, totals->sum_length,
                               overall[i] - totals->minus_lowest[i]);
    return comm_sum(comm, totals->sums, totals->count * size, error);
}

double boltzmann_sums_log_z(const BoltzmannSums *totals, size_t index)
{
    return log(totals->sums[index * SUMS_PER_READING * totals->sum_length]) +
           reading_of(totals, index)->beta * totals->minus_lowest[totals->count + index];
}

void boltzmann_sums_read(const BoltzmannSums *totals, size_t index, double *numbers)
{
    const Reading *reading = reading_of(totals, index);
    const size_t sum_length = totals->sum_length;
    const double *sums = totals->sums + index * SUMS_PER_READING * sum_length, total = sums[0],
                 mean = sums[sum_length] / total, second_moment = sums[2 * sum_length] / total,
                 factor = reading->observable == OBSERVE_RESPONSE ? reading->beta : 1;
    const bool is_variance =
                   reading->observable == OBSERVE_HEAT_CAPACITY || reading->observable == OBSERVE_RESPONSE,
               is_entropy = reading->observable == OBSERVE_ENTROPY;
    numbers[0] = is_variance ? second_moment - factor * mean * mean : is_entropy ? mean + log(total) : mean;
    for (size_t j = 1; j < sum_length; j++) {
        const double mean_derivative = (sums[sum_length + j] - mean * sums[j]) / total;
        numbers[j] = is_variance ? (sums[2 * sum_length + j] - second_moment * sums[j]) / total -
                                       2 * factor * mean * mean_derivative
                     : is_entropy ? mean_derivative + sums[j] / total
                                  : mean_derivative;
    }
}
