#include "engine/curves/spectroscopy/line_shape.h"

#include <cerf.h>

#include "base/vector.h"

/* A Gaussian's full width at half maximum, in standard deviations: sqrt(8 ln 2). */
static const double FULL_WIDTH = 2.3548200450309493;

/* This many standard deviations from the centre, three terms of the Faddeeva function's asymptotic series are
 * exact to 1e-13, while its derivative -2 z w + 2 i / sqrt(pi) has begun to lose digits. */
static const double FAR_WING = 300;

/* A table of NodeResponse has this many values in a width of the smoothed line, and reaches this many widths
 * past the spectrum's ends. */
static const double VALUES_PER_WIDTH = 4, MARGIN = 4;

/* The profile is the real part of f(offset + i width / 2), where f(x) = w(x / (sigma sqrt 2)) / (sigma sqrt(2
 * pi)) and w is the Faddeeva function. */
LineShape line_shape(double offset, double resolution, double width)
{
    const double sigma = resolution / FULL_WIDTH, square = offset * offset + width * width / 4;
    const double complex x = offset + I * (width / 2);
    double complex value, slope;
    if (square >= FAR_WING * FAR_WING * sigma * sigma) {
        const double complex inverse = conj(x) / square, ratio = sigma * sigma * inverse * inverse;
        value = I / M_PI * inverse * (1 + ratio * (1 + 3 * ratio));
        slope = -I / M_PI * inverse * inverse * (1 + ratio * (3 + 15 * ratio));
    } else {
        const double inverse_variance = 1 / (sigma * sigma);
        value = w_of_z(x * (M_SQRT1_2 / sigma)) * (M_2_SQRTPI * M_SQRT1_2 / 2 / sigma);
        slope = (I * M_1_PI - x * value) * inverse_variance;
    }
    return (LineShape){creal(value), creal(slope), -cimag(slope) / 2};
}

/* `shapes` has room for a number for each point of the curves. */
static bool tabulate_spectrum(SmoothedLines *self, const SmoothedSpectrum *spectrum, const Curves *curves,
                              const double *rows, double *shapes, Error *error)
{
    const size_t *points = spectrum->points;
    const double unit = curves->energy_units[curves->curve[*points]],
                 smoothing = self->smoothing.width / unit,
                 shift = curves_correction(curves, rows, *points, ROW_SHIFT) / unit,
                 width = curves_correction(curves, rows, *points, ROW_LINEWIDTH) / unit;
    double finest = INFINITY, coarsest = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        finest = fmin(finest, curves->resolutions[points[i]] + width);
        coarsest = fmax(coarsest, curves->resolutions[points[i]] + width);
    }
    const double step = hypot(smoothing / 4, finest / FULL_WIDTH) * 2 / VALUES_PER_WIDTH,
                 margin = MARGIN * coarsest + 2 * step, first = curves->energies[*points] - margin;
    const size_t count =
        (size_t)((curves->energies[points[spectrum->count - 1]] + margin - first) / step) + 2;
    double *values = ALLOC(&self->smoothing.pool, double, spectrum->node_count *count);
    TRY(pool_check(&self->smoothing.pool, error));
    for (size_t k = 0; k < spectrum->node_count; k++)
        self->responses[spectrum->nodes[k].point] =
            (NodeResponse){first - shift, step, count, values + k * count};
    for (size_t n = 0; n < count; n++) {
        /* A line that is narrower than the table's spacing is widened to that. */
        for (size_t i = 0; i < spectrum->count; i++)
            shapes[points[i]] =
                line_shape(curves->energies[points[i]] - (first + (double)n * step),
                           fmax(curves->resolutions[points[i]], 2 * FULL_WIDTH * step - width), width)
                    .value;
        for (size_t k = 0; k < spectrum->node_count; k++)
            values[k * count + n] = smoothing_mean(&spectrum->nodes[k], shapes);
    }
    return true;
}

bool smoothed_lines_open(SmoothedLines *self, const Curves *curves, const double *rows, double width,
                         Error *error)
{
    Smoothing *smoothing = &self->smoothing;
    TRY(smoothing_open(smoothing, curves, width, error));
    double *shapes = ALLOC(&smoothing->pool, double, curves->count);
    self->responses = ALLOC(&smoothing->pool, NodeResponse, curves->count);
    TRY(pool_check(&smoothing->pool, error));
    for (size_t s = 0; s < smoothing->count; s++)
        TRY(tabulate_spectrum(self, &smoothing->spectra[s], curves, rows, shapes, error));
    return true;
}

/* Interpolates by the cubic of Catmull and Rom, whose slope is continuous. */
LineShape smoothed_line_shape(const NodeResponse *response, double line_energy)
{
    const double place = (line_energy - response->first) / response->step;
    if (!(place >= 1 && place < (double)response->count - 2))
        return (LineShape){0};
    const double *y = response->values + (size_t)place, t = place - (double)(size_t)place;
    const double linear = (y[1] - y[-1]) / 2, quadratic = y[-1] - 2.5 * y[0] + 2 * y[1] - y[2] / 2,
                 cubic = 1.5 * (y[0] - y[1]) + (y[2] - y[-1]) / 2;
    return (LineShape){y[0] + t * (linear + t * (quadratic + t * cubic)),
                       -(linear + t * (2 * quadratic + 3 * t * cubic)) / response->step, 0};
}
