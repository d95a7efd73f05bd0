/* With the scaled residuals u, the correlation is rho = u . S u / u . u = 1 - (sum of squared steps between
 * neighbours) / (2 u . u). The fit has removed the Jacobian's columns Q from u, so with M = 1 - Q Q^T and f
 * degrees of freedom, independent noise gives rho the mean tr(M S) / f, and the variance 2 (f tr(M S M S) -
 * tr(M S)^2) / (f^2 (f + 2)). Its distribution is taken to be the beta distribution on [-1, 1] with those
 * moments, as Durbin and Watson did. */
#include "tasks/fit/trend.h"

#include <float.h>

#include "base/vector.h"
#include "model/curves/instrument.h"
#include "stats/distributions.h"
#include "stats/goodness.h"

/* A residual's scale is the root mean square over this many neighbours on each side, and itself. */
enum { NEIGHBOURS = 4 };
/* The noise from second differences uses this many on each side of a point, or more on one side at a series'
 * end. */
enum { DIFFERENCE_NEIGHBOURS = 7 };
/* A series with fewer second differences than this is not tested against them. */
enum { FEWEST_DIFFERENCES = 4 };
/* With fewer degrees of freedom than this, no trend could be significant. */
enum { FEWEST_FREEDOMS = 5 };
/* A stretch of residuals is not tested if it is below a fraction of the curve's root mean square that no
 * measurement reaches, or below a multiple of the error of the model's approximations. Nor is it tested below
 * a fraction of its noise, if the errors are given or if the values are rounded until they repeat. Any other
 * noise that is estimated from the residuals may itself be the misfit. */
static const double LEAST_NOISE_FRACTION = 0.2, LEAST_CURVE_FRACTION = 1e-5, TRUNCATION_FACTOR = 2;

typedef struct {
    const Residuals *residuals;
    size_t first, end; /* the listed points that are tested */
    double *floors;    /* for each listed point, the weighted residual below which it is not tested */
    double *weights;   /* 1 / the scale of each tested point; 0 if it is left out */
    double *columns, *spare;
} TrendTest;

/* Whether the tested points i and i + 1 are neighbours in a series. */
static bool are_neighbours(const TrendTest *self, size_t i)
{
    const DistinctPoint *points = self->residuals->points + self->first;
    return self->first + i + 1 < self->end && points[i].series == points[i + 1].series &&
           !points[i].is_correlated && self->weights[i] > 0 && self->weights[i + 1] > 0;
}

/* Divides each point's weight by the local root mean square of `scaled`, and leaves out the points where that
 * is too small. Returns their number. */
static size_t rescale(const TrendTest *self, const double *scaled)
{
    const DistinctPoint *points = self->residuals->points + self->first;
    const size_t length = self->end - self->first;
    size_t left_out = 0;
    for (size_t i = 0; i < length; i++) {
        double squares = 0, count = 0;
        for (size_t k = i - size_min(i, NEIGHBOURS); k < size_min(i + NEIGHBOURS + 1, length); k++)
            if (points[k].series == points[i].series) {
                squares += scaled[k] * scaled[k];
                count++;
            }
        const double scale = points[i].is_correlated ? 1 : sqrt(squares / count);
        const bool is_too_small =
            !(scale > self->floors[self->first + i] * self->weights[i]) && !points[i].is_correlated;
        self->weights[i] = is_too_small ? 0 : self->weights[i] / scale;
        left_out += is_too_small;
    }
    return left_out;
}

/* image = S vector. S has 1/2 between neighbours, and on its diagonal what makes each row of a tested point
 * add up to 1. A point without neighbours has a row of zeros. */
static void apply_neighbour_matrix(const TrendTest *self, const double *vector, double *image)
{
    for (size_t i = 0; i < self->end - self->first; i++) {
        const bool has_previous = i > 0 && are_neighbours(self, i - 1), has_next = are_neighbours(self, i);
        image[i] = has_previous || has_next ? (vector[i - has_previous] + vector[i + has_next]) / 2 : 0;
    }
}

static Trend test_points(const TrendTest *self)
{
    const size_t length = self->end - self->first;
    for (size_t i = 0; i < length; i++)
        self->weights[i] = 1 / self->residuals->points[self->first + i].noise;
    size_t rank =
        residuals_orthonormalise(self->residuals, self->first, self->end, self->weights, self->columns);
    const size_t left_out = rescale(self, self->columns + rank * length);
    const double possible_freedom = (double)(length - rank);
    rank = residuals_orthonormalise(self->residuals, self->first, self->end, self->weights, self->columns);
    double pairs = 0, trace = 0, square_trace = 0;
    for (size_t i = 0; i < length; i++) {
        const bool is_end = (i > 0 && are_neighbours(self, i - 1)) != are_neighbours(self, i);
        pairs += are_neighbours(self, i);
        trace += is_end / 2.0;
        square_trace += are_neighbours(self, i) / 2.0 + is_end / 4.0;
    }
    const double freedom = (double)(length - left_out) - (double)rank,
                 *scaled = self->columns + rank * length;
    if (fmin(freedom, pairs + 1 - (double)rank) < FEWEST_FREEDOMS)
        return (Trend){2 * left_out > length && possible_freedom >= 1 ? 1 : NAN, 0};
    for (size_t a = 0; a < rank; a++) {
        apply_neighbour_matrix(self, self->columns + a * length, self->spare);
        square_trace -= 2 * vector_dot(self->spare, self->spare, length);
        trace -= vector_dot(self->spare, self->columns + a * length, length);
        for (size_t b = 0; b < rank; b++)
            square_trace += pow(vector_dot(self->spare, self->columns + b * length, length), 2);
    }
    apply_neighbour_matrix(self, scaled, self->spare);
    const double correlation = vector_dot(scaled, self->spare, length) / vector_dot(scaled, scaled, length),
                 mean = (1 - trace / freedom) / 2, /* the mean and the variance of (1 - rho) / 2 */
        variance = (freedom * square_trace - trace * trace) / (2 * freedom * freedom * (freedom + 2)),
                 size = mean * (1 - mean) / variance - 1;
    return (Trend){size > 0 ? beta_distribution((1 - correlation) / 2, size * mean, size * (1 - mean)) : NAN,
                   correlation};
}

/* Whether listed point i has exactly the value of a neighbour. */
static bool repeats_value(const Residuals *residuals, size_t i)
{
    const double *values = residuals->fit->problem->curves.values, own = values[residuals->points[i].point];
    return (i > 0 && values[residuals->points[i - 1].point] == own) ||
           (i + 1 < residuals->count && values[residuals->points[i + 1].point] == own);
}

/* The noise at listed point i, from the second differences of the residuals around it, in which a smooth
 * misfit nearly cancels. `differences` gets their number. */
static double noise_from_differences(const Residuals *residuals, size_t i, double *differences)
{
    const size_t column = residuals->fit->least_squares.count, width = 2 * DIFFERENCE_NEIGHBOURS + 1;
    const DistinctPoint *points = residuals->points;
    size_t first = i, last = i;
    for (size_t step = 0; step < 2 * width && last - first <= width; step++) {
        first -= step % 2 && first > 0 && points[first - 1].series == points[i].series;
        last += !(step % 2) && last + 1 < residuals->count && points[last + 1].series == points[i].series;
    }
    double squares = 0;
    for (size_t k = first + 1; k < last; k++)
        squares +=
            pow(residuals_column(residuals, column, k - 1) - 2 * residuals_column(residuals, column, k) +
                    residuals_column(residuals, column, k + 1),
                2);
    *differences = fmax((double)(last - first) - 1, 0);
    return sqrt(squares / (6 * fmax(*differences, 1)));
}

/* Without errors, a misfit that is large at one end of a curve can pass for noise that is large there. So
 * this test compares the residuals with the noise from their second differences. In each series the mean
 * square of that ratio is taken to have Fisher's F distribution, in which two differences count as one degree
 * of freedom, since neighbouring ones are correlated. */
static Trend test_against_differences(const TrendTest *self)
{
    const DistinctPoint *points = self->residuals->points;
    const size_t count = self->residuals->count;
    double tested = 0, series = 0, least = 1, log_sum = 0, differences;
    for (size_t i = 0; i < count; i++) {
        const double noise = fmax(noise_from_differences(self->residuals, i, &differences), self->floors[i]);
        self->weights[i] = differences >= FEWEST_DIFFERENCES && noise > 0 ? 1 / noise : 0;
        tested += self->weights[i] > 0;
    }
    const size_t rank = residuals_orthonormalise(self->residuals, 0, count, self->weights, self->columns);
    const double *scaled = self->columns + rank * count, freedom = tested - (double)rank;
    if (freedom < FEWEST_FREEDOMS)
        return (Trend){NAN, 0};
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && points[end].series == points[first].series)
            end++;
        if (self->weights[first] == 0)
            continue;
        noise_from_differences(self->residuals, first, &differences);
        const double noise_freedom = differences / 2,
                     squares = vector_dot(scaled + first, scaled + first, end - first),
                     p_value = beta_distribution(noise_freedom / (noise_freedom + squares), noise_freedom / 2,
                                                 (double)(end - first) / 2);
        least = fmin(least, p_value);
        log_sum += log(fmax(p_value, DBL_MIN));
        series++;
    }
    /* One series may misfit, or several a little. The latter is found by Fisher's product of the p-values. */
    return (Trend){series > 0 ? fmin(series * least, chi_squared_tail(-2 * log_sum, 2 * series)) : NAN,
                   fmax(1 - freedom / vector_dot(scaled, scaled, count), 0)};
}

static void find_floors(const TrendTest *self)
{
    const Multistart *fit = self->residuals->fit;
    curve_rms_values(&fit->problem->curves, fit->problem->curves.values, self->spare);
    for (size_t i = 0; i < self->residuals->count; i++) {
        const size_t point = self->residuals->points[i].point;
        const double truncation = fit->answer.order_errors[point] + fit->answer.powder_errors[point],
                     least =
                         fmax(LEAST_CURVE_FRACTION, 10 * fit->least_squares.tolerance) * self->spare[point];
        const bool has_noise_floor = fit->problem->curves.errors || repeats_value(self->residuals, i);
        self->floors[i] = fmax(has_noise_floor ? LEAST_NOISE_FRACTION * self->residuals->points[i].noise : 0,
                               fmax(least, TRUNCATION_FACTOR * truncation) / fit->sigmas[point]);
    }
}

bool trend_test(const Residuals *residuals, Trend *trend, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = residuals->count;
    TrendTest self = {residuals,
                      0,
                      count,
                      ALLOC(&scratch, double, count),
                      ALLOC(&scratch, double, count),
                      ALLOC(&scratch, double, (residuals->fit->least_squares.count + 1) * count),
                      ALLOC(&scratch, double, residuals->fit->problem->curves.count)};
    TRY(pool_check(&scratch, error));
    find_floors(&self);
    const Trend joint = test_points(&self);
    Trend worst = {NAN, 0};
    double tested_curves = 0;
    for (self.end = 0; self.end < count && residuals_curve_end(residuals, 0) < count;) {
        self.first = self.end;
        self.end = residuals_curve_end(residuals, self.first);
        const Trend own = test_points(&self);
        tested_curves += !isnan(own.p_value);
        worst = own.p_value < worst.p_value || isnan(worst.p_value) ? own : worst;
    }
    /* Bonferroni's correction: the joint test has half of the chance of a false alarm, and the single curves
     * share the rest. */
    worst.p_value *= tested_curves;
    *trend = worst.p_value < joint.p_value || isnan(joint.p_value) ? worst : joint;
    trend->p_value *= isnan(joint.p_value + worst.p_value) ? 1 : 2;
    /* The test against the differences overstates its p-value so much that it needs no such correction. */
    const Trend gross =
        residuals->fit->problem->curves.errors ? (Trend){NAN, 0} : test_against_differences(&self);
    if (gross.p_value < POOR_P_VALUE)
        *trend = (Trend){fmin(trend->p_value, gross.p_value), fmax(trend->correlation, gross.correlation)};
    trend->p_value = trend->p_value > 1 ? 1 : trend->p_value;
    return true;
}
