#include "model/curves/smoothing.h"

#include <stdlib.h>

#include "base/vector.h"
#include "model/curves/instrument.h"

/* Points of a curve belong to one spectrum if their temperatures are within this fraction of the highest. */
static const double SAME_TEMPERATURE = 0.05;
/* In widths of the Gaussian: the least distance between nodes, and the reach of a node's mean. */
static const double NODE_SPACING = 1, REACH = 3.5;

static int compare_points(size_t a, size_t b, const double *numbers)
{
    return numbers[a] != numbers[b] ? (numbers[a] > numbers[b]) - (numbers[a] < numbers[b])
                                    : (a > b) - (a < b);
}

static int by_curve_and_beta(const void *one, const void *other, void *context)
{
    const Curves *curves = context;
    const size_t a = *(const size_t *)one, b = *(const size_t *)other;
    return curves->curve[a] != curves->curve[b] ? (a > b) - (a < b) : compare_points(a, b, curves->beta);
}

static int by_energy(const void *one, const void *other, void *energies)
{
    return compare_points(*(const size_t *)one, *(const size_t *)other, energies);
}

/* `represented` is the number of points that the node stands for, each with the error `sigma`. */
static bool weigh_members(SmoothingNode *node, const double *energies, double width, double sigma,
                          double represented, Pool *pool, Error *error)
{
    double *weights = ALLOC(pool, double, node->count), total = 0;
    TRY(pool_check(pool, error));
    for (size_t i = 0; i < node->count; i++)
        total += weights[i] = exp(-pow((energies[node->members[i]] - energies[node->point]) / width, 2) / 2);
    vector_scale(weights, 1 / total, node->count);
    node->weights = weights;
    node->sigma = sigma / sqrt(represented);
    return true;
}

/* All points of a spectrum get their mean error. Counting errors are smallest in the background, and weighing
 * by them would hide the lines, which is what the search must match. */
static bool place_nodes(Smoothing *self, SmoothedSpectrum *spectrum, const Curves *curves,
                        const double *sigmas, Error *error)
{
    const size_t *points = spectrum->points;
    const double *energies = curves->energies,
                 width = self->width / curves->energy_units[curves->curve[*points]];
    double sigma = 0;
    for (size_t i = 0; i < spectrum->count; i++)
        sigma += sigmas[points[i]] / (double)spectrum->count;
    for (size_t first = 0, end = 0, low = 0, high = 0; first < spectrum->count; first = end) {
        while (end < spectrum->count &&
               energies[points[end]] - energies[points[first]] <= NODE_SPACING * width)
            end++;
        const size_t middle = points[(first + end) / 2];
        while (energies[points[low]] < energies[middle] - REACH * width)
            low++;
        while (high < spectrum->count && energies[points[high]] <= energies[middle] + REACH * width)
            high++;
        TRY(RESERVE(&self->pool, spectrum->nodes, spectrum->node_count + 1, error));
        SmoothingNode *node = &spectrum->nodes[spectrum->node_count++];
        *node = (SmoothingNode){middle, high - low, .members = points + low};
        TRY(weigh_members(node, energies, width, sigma, (double)(end - first), &self->pool, error));
    }
    return true;
}

bool smoothing_open(Smoothing *self, const Curves *curves, double width, Error *error)
{
    *self = (Smoothing){.width = width};
    size_t *points = ALLOC(&self->pool, size_t, curves->fitted_count), count = 0;
    double *sigmas = ALLOC(&self->pool, double, curves->count);
    TRY(pool_check(&self->pool, error));
    instrument_divisors(curves, sigmas);
    for (size_t i = 0; i < curves->fitted_count; i++)
        if (curves_function(curves, i) == THERMAL_SCATTERING)
            points[count++] = i;
    qsort_r(points, count, sizeof *points, by_curve_and_beta, (void *)curves);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && curves->curve[points[end]] == curves->curve[points[first]] &&
               curves->beta[points[end]] <= (1 + SAME_TEMPERATURE) * curves->beta[points[first]])
            end++;
        qsort_r(points + first, end - first, sizeof *points, by_energy, (void *)curves->energies);
        TRY(RESERVE(&self->pool, self->spectra, self->count + 1, error));
        SmoothedSpectrum *spectrum = &self->spectra[self->count++];
        *spectrum = (SmoothedSpectrum){end - first, .points = points + first};
        TRY(width == 0 || place_nodes(self, spectrum, curves, sigmas, error));
    }
    return true;
}

double smoothing_mean(const SmoothingNode *node, const double *values)
{
    double sum = 0;
    for (size_t i = 0; i < node->count; i++)
        sum += node->weights[i] * values[node->members[i]];
    return sum;
}
