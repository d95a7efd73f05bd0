#include "engine/curves/sums/tally.h"

#include <float.h>

#include "base/vector.h"

bool tally_open(Tally *tally, const Agenda *agenda, size_t sets, size_t width, Pool *pool, Error *error)
{
    const size_t count = sets * agenda->reading_count;
    *tally = (Tally){agenda, width, count, TAKE(pool, double, 2 * count),
                     TAKE(pool, double, count *TALLY_SUMS *width)};
    TRY(pool_check(pool, error));
    vector_fill(tally->depths, -DBL_MAX, count);
    return true;
}

static const Reading *reading_of(const Tally *tally, size_t index)
{
    return &tally->agenda->readings[index % tally->agenda->reading_count];
}

static void lower_floor(const Reading *reading, double *sums, size_t width, double by)
{
    const double x = reading->beta * by, factor = boltzmann(x);
    if (by == 0)
        return;
    if (reading->probe < PROBE_VALUE && factor > 0) {
        vector_add(sums + 2 * width, 2 * x, sums + width, width);
        vector_add(sums + 2 * width, x * x, sums, width);
        vector_add(sums + width, x, sums, width);
    }
    vector_scale(sums, factor, TALLY_SUMS * width);
}

void tally_add(Tally *tally, size_t index, double floor, double *sums)
{
    const size_t width = tally->width;
    double *own = tally->sums + index * TALLY_SUMS * width;
    const double depth = fmax(tally->depths[index], -floor);
    lower_floor(reading_of(tally, index), own, width, depth - tally->depths[index]);
    lower_floor(reading_of(tally, index), sums, width, depth + floor);
    vector_add(own, 1, sums, TALLY_SUMS * width);
    tally->depths[index] = depth;
}

bool tally_reduce(Tally *tally, const Comm *comm, Error *error)
{
    const size_t size = TALLY_SUMS * tally->width;
    double *deepest = tally->depths + tally->count;
    vector_copy(deepest, tally->depths, tally->count);
    TRY(comm_max(comm, deepest, tally->count, error));
    for (size_t i = 0; i < tally->count; i++)
        lower_floor(reading_of(tally, i), tally->sums + i * size, tally->width,
                    deepest[i] - tally->depths[i]);
    return comm_sum(comm, tally->sums, tally->count * size, error);
}

double tally_log_z(const Tally *tally, size_t index)
{
    return log(tally->sums[index * TALLY_SUMS * tally->width]) +
           reading_of(tally, index)->beta * tally->depths[tally->count + index];
}

void tally_read(const Tally *tally, size_t index, double *numbers)
{
    const Reading *reading = reading_of(tally, index);
    const size_t width = tally->width;
    const double *sums = tally->sums + index * TALLY_SUMS * width, total = sums[0],
                 mean = sums[width] / total, second = sums[2 * width] / total,
                 factor = reading->probe == PROBE_RESPONSE ? reading->beta : 1;
    const bool is_variance = reading->probe == PROBE_HEAT_CAPACITY || reading->probe == PROBE_RESPONSE,
               has_log = reading->probe == PROBE_ENTROPY;
    numbers[0] = is_variance ? second - factor * mean * mean : has_log ? mean + log(total) : mean;
    for (size_t j = 1; j < width; j++) {
        const double of_mean = (sums[width + j] - mean * sums[j]) / total;
        numbers[j] = is_variance
                         ? (sums[2 * width + j] - second * sums[j]) / total - 2 * factor * mean * of_mean
                     : has_log ? of_mean + sums[j] / total
                               : of_mean;
    }
}
