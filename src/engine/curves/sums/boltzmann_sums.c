#include "engine/curves/sums/boltzmann_sums.h"

#include <float.h>

#include "base/vector.h"

bool boltzmann_sums_open(BoltzmannSums *totals, const SpectrumList *list, size_t sets, size_t width,
                         Pool *pool, Error *error)
{
    const size_t count = sets * list->reading_count;
    *totals = (BoltzmannSums){list, width, count, ALLOC(pool, double, 2 * count),
                              ALLOC(pool, double, count *SUMS_A_READING *width)};
    TRY(pool_check(pool, error));
    vector_fill(totals->minus_lowest, -DBL_MAX, count);
    return true;
}

static const Reading *reading_of(const BoltzmannSums *totals, size_t index)
{
    return &totals->list->readings[index % totals->list->reading_count];
}

/* Turns a reading's sums into those for an E0 that is lower by `by`. */
static void lower_reference_energy(const Reading *reading, double *sums, size_t width, double by)
{
    const double x = reading->beta * by, factor = boltzmann_factor(x);
    if (by == 0)
        return;
    if (reading->observable < OBSERVE_VALUE && factor > 0) {
        vector_add(sums + 2 * width, 2 * x, sums + width, width);
        vector_add(sums + 2 * width, x * x, sums, width);
        vector_add(sums + width, x, sums, width);
    }
    vector_scale(sums, factor, SUMS_A_READING * width);
}

void boltzmann_sums_add(BoltzmannSums *totals, size_t index, double lowest, double *sums)
{
    const size_t width = totals->width;
    double *own = totals->sums + index * SUMS_A_READING * width;
    const double minus_lowest_now = fmax(totals->minus_lowest[index], -lowest);
    lower_reference_energy(reading_of(totals, index), own, width,
                           minus_lowest_now - totals->minus_lowest[index]);
    lower_reference_energy(reading_of(totals, index), sums, width, minus_lowest_now + lowest);
    vector_add(own, 1, sums, SUMS_A_READING * width);
    totals->minus_lowest[index] = minus_lowest_now;
}

bool boltzmann_sums_reduce(BoltzmannSums *totals, const Comm *comm, Error *error)
{
    const size_t size = SUMS_A_READING * totals->width;
    double *overall = totals->minus_lowest + totals->count;
    vector_copy(overall, totals->minus_lowest, totals->count);
    TRY(comm_max(comm, overall, totals->count, error));
    for (size_t i = 0; i < totals->count; i++)
        lower_reference_energy(reading_of(totals, i), totals->sums + i * size, totals->width,
                               overall[i] - totals->minus_lowest[i]);
    return comm_sum(comm, totals->sums, totals->count * size, error);
}

double boltzmann_sums_log_z(const BoltzmannSums *totals, size_t index)
{
    return log(totals->sums[index * SUMS_A_READING * totals->width]) +
           reading_of(totals, index)->beta * totals->minus_lowest[totals->count + index];
}

void boltzmann_sums_read(const BoltzmannSums *totals, size_t index, double *numbers)
{
    const Reading *reading = reading_of(totals, index);
    const size_t width = totals->width;
    const double *sums = totals->sums + index * SUMS_A_READING * width, total = sums[0],
                 mean = sums[width] / total, second = sums[2 * width] / total,
                 factor = reading->observable == OBSERVE_RESPONSE ? reading->beta : 1;
    const bool is_variance =
                   reading->observable == OBSERVE_HEAT_CAPACITY || reading->observable == OBSERVE_RESPONSE,
               has_log = reading->observable == OBSERVE_ENTROPY;
    numbers[0] = is_variance ? second - factor * mean * mean : has_log ? mean + log(total) : mean;
    for (size_t j = 1; j < width; j++) {
        const double of_mean = (sums[width + j] - mean * sums[j]) / total;
        numbers[j] = is_variance
                         ? (sums[2 * width + j] - second * sums[j]) / total - 2 * factor * mean * of_mean
                     : has_log ? of_mean + sums[j] / total
                               : of_mean;
    }
}
