#include "tasks/fit/scatter.h"

#include "base/vector.h"
#include "linalg/small.h"

/* A point's variance is proportional to (|f|^value_power + floor) T^temperature_power. Here f is the model's
 * value over the root mean square of its curve, and T the temperature over that of the curve's first point.
 */
typedef struct {
    double value_power, floor, temperature_power;
    double prior; /* the probability of the shape, before the residuals are seen */
} NoiseShape;

/* Relative noise has this floor only to keep the weights finite. */
#define LEAST_FLOOR 1e-8

/* The powers of T arise when the noise is constant in one quantity and the curve has another, as with chi and
 * chi T. */
static const NoiseShape shapes[] = {{0, 0, 0, 0.45},           /* absolute noise */
                                    {2, LEAST_FLOOR, 0, 0.35}, /* relative noise */
                                    {2, 1e-4, 0, 0.02},        {2, 1e-3, 0, 0.02}, {2, 1e-2, 0, 0.02},
                                    {2, 0.1, 0, 0.02},         {2, 1, 0, 0.02}, /* both */
                                    {1, 1e-4, 0, 0.02},                         /* counting noise */
                                    {0, 0, 2, 0.02},           {0, 0, 1, 0.02},    {0, 0, -1, 0.02},
                                    {0, 0, -2, 0.02}};

/* The scale of a shape is found by this many iterations, and several curves are gone through this many times.
 */
enum { SCALE_ITERATIONS = 4, CURVE_SWEEPS = 2 };

/* The fit as a linear model, with orthonormal columns. A "Gram matrix" is the sum over points of x x^T /
 * variance, where x has the point's entries in the `rank` columns, and then its residual. */
typedef struct {
    Residuals *residuals;
    size_t rank, order; /* order = rank + 1 */
    double variance;    /* the mean variance of all weighted residuals */
    double *columns;    /* `order` rows with a number for each point */
    double *scaled;     /* scratch space of the same size */
    double *others;     /* the Gram matrix of all curves but the present one */
    double *own;        /* the Gram matrix of the present curve, for the present shape with the scale 1 */
    double *factor, *solved; /* scratch space for solving with their sum */
    double
        *log_shapes; /* for each shape and each point of the present curve, the logarithm of its variance */
} LinearModel;

/* Adds the points from `first` to end - 1 to a Gram matrix, with a factor. Their variances are
 * exp(log_variances), or follow from their noise if that is NULL. */
static void add_gram(const LinearModel *self, double *gram, double factor, size_t first, size_t end,
                     const double *log_variances)
{
    const size_t length = end - first;
    for (size_t i = 0; i < length; i++) {
        const double weight =
            log_variances ? exp(-log_variances[i] / 2) : 1 / self->residuals->points[first + i].noise;
        for (size_t k = 0; k < self->order; k++)
            self->scaled[k * length + i] = weight * self->columns[k * self->residuals->count + first + i];
    }
    if (length)
        small_add_gram(gram, factor, self->scaled, self->order, length);
}

/* The weighted least-squares fit with the present curve's variances multiplied by `scale`. */
typedef struct {
    double own_squares; /* the present curve's part of chi^2 */
    double leverage;    /* how many of the parameters the present curve determines */
    double deviance;    /* chi^2 + ln det (the columns' Gram matrix) */
} WeightedFit;

static bool fit_with_scale(const LinearModel *self, double scale, WeightedFit *fit)
{
    const size_t rank = self->rank, order = self->order;
    /* The right-hand sides are the own Gram matrix's columns, and then the total's column of residuals. */
    for (size_t a = 0; a < rank; a++)
        for (size_t b = 0; b < order; b++) {
            const double own = self->own[a * order + b] / scale, total = own + self->others[a * order + b];
            self->solved[a * order + b] = b < rank ? own : total;
            if (b < rank)
                self->factor[a * rank + b] = total;
        }
    TRY(!rank || small_factorise(self->factor, rank));
    if (rank)
        small_solve_factorised(self->factor, rank, self->solved, order);
    double other_squares = 0;
    *fit = (WeightedFit){0};
    for (size_t a = 0; a < order; a++) {
        for (size_t b = 0; b < order; b++) {
            const double product = (a < rank ? self->solved[a * order + rank] : -1) *
                                   (b < rank ? self->solved[b * order + rank] : -1);
            fit->own_squares += product * self->own[a * order + b] / scale;
            other_squares += product * self->others[a * order + b];
        }
        fit->leverage += a < rank ? self->solved[a * order + a] : 0;
        fit->deviance += a < rank ? 2 * log(self->factor[a * rank + a]) : 0;
    }
    fit->deviance += fit->own_squares + other_squares;
    return isfinite(fit->deviance);
}

/* Fills `log_variances` with one shape for the points from `first` to end - 1, normalised to the mean
 * variance 1. Returns the number of points that tell the noise's scale. Those whose relative noise is below
 * LEAST_FLOOR do not, as where a gap has made the value vanish. */
static double fill_shape(const Residuals *residuals, const NoiseShape *shape, size_t first, size_t end,
                         double *log_variances)
{
    const double *beta = residuals->fit->problem->curves.beta, count = (double)(end - first);
    double mean_square = 0, mean = 0, telling = 0;
    for (size_t i = first; i < end; i++)
        mean_square += pow(residuals_model(residuals, i), 2) / count;
    for (size_t i = first; i < end; i++) {
        const double value = mean_square > 0 ? fabs(residuals_model(residuals, i)) / sqrt(mean_square) : 1;
        telling += shape->floor == LEAST_FLOOR ? value * value / (value * value + LEAST_FLOOR) : 1;
        mean += (log_variances[i - first] =
                     (pow(value, shape->value_power) + shape->floor) *
                     pow(beta[residuals->points[first].point] / beta[residuals->points[i].point],
                         shape->temperature_power)) /
                count;
    }
    for (size_t i = 0; i < end - first; i++)
        log_variances[i] = log(log_variances[i] / mean);
    return telling;
}

/* Scales a shape to the present curve's residuals, and returns the logarithm of its restricted likelihood. A
 * curve with less than one degree of freedom makes up for the rest with the mean variance of all curves. */
static double scale_shape(const LinearModel *self, size_t first, size_t end, double telling,
                          double *log_variances, double *freedom)
{
    const size_t count = end - first;
    double scale = self->variance, log_sum = 0;
    WeightedFit fit;
    vector_fill(self->own, 0, self->order * self->order);
    add_gram(self, self->own, 1, first, end, log_variances);
    for (int iteration = 0;; iteration++) {
        if (!fit_with_scale(self, scale, &fit))
            return -INFINITY;
        const double borrowed = fmax(1 - (telling - fit.leverage), 0);
        *freedom = telling - fit.leverage + borrowed;
        if (iteration == SCALE_ITERATIONS)
            break;
        scale =
            fmax((scale * fit.own_squares + borrowed * self->variance) / *freedom, 1e-12 * self->variance);
    }
    for (size_t i = 0; i < count; i++)
        log_sum += log_variances[i] += log(scale);
    return -(log_sum + fit.deviance) / 2;
}

/* Sets the noise of the points from `first` to end - 1, which are one curve, for the present noise of the
 * others. */
static void estimate_curve(const LinearModel *self, size_t first, size_t end, double *freedom)
{
    Residuals *residuals = self->residuals;
    const size_t count = end - first;
    double weights[COUNT_OF(shapes)], freedoms[COUNT_OF(shapes)], best = -INFINITY, total = 0;
    vector_fill(self->others, 0, self->order * self->order);
    add_gram(self, self->others, 1, 0, first, NULL);
    add_gram(self, self->others, 1, end, residuals->count, NULL);
    for (size_t k = 0; k < COUNT_OF(shapes); k++) {
        const double telling = fill_shape(residuals, &shapes[k], first, end, self->log_shapes + k * count);
        weights[k] = log(shapes[k].prior) +
                     scale_shape(self, first, end, telling, self->log_shapes + k * count, &freedoms[k]);
        best = fmax(best, weights[k]);
    }
    if (!isfinite(best))
        return;
    for (size_t k = 0; k < COUNT_OF(shapes); k++)
        total += weights[k] = weights[k] > -INFINITY ? exp(weights[k] - best) : 0;
    *freedom = 0;
    for (size_t k = 0; k < COUNT_OF(shapes); k++)
        *freedom += weights[k] > 0 ? weights[k] / total * freedoms[k] : 0;
    for (size_t i = 0; i < count; i++) {
        double log_variance = 0;
        for (size_t k = 0; k < COUNT_OF(shapes); k++)
            log_variance += weights[k] > 0 ? weights[k] / total * self->log_shapes[k * count + i] : 0;
        residuals->points[first + i].noise = exp(log_variance / 2);
    }
}

bool scatter_estimate(Residuals *residuals, double variance, double *freedoms, Error *error)
{
    SCOPED_POOL(scratch);
    const Curves *curves = &residuals->fit->problem->curves;
    const size_t count = residuals->count, most = curves->free_count + 1;
    LinearModel self = {.residuals = residuals,
                        .variance = variance,
                        .columns = ALLOC(&scratch, double, most *count),
                        .scaled = ALLOC(&scratch, double, most *count),
                        .others = ALLOC(&scratch, double, most *most),
                        .own = ALLOC(&scratch, double, most *most),
                        .factor = ALLOC(&scratch, double, most *most),
                        .solved = ALLOC(&scratch, double, most *most),
                        .log_shapes = ALLOC(&scratch, double, COUNT_OF(shapes) * count)};
    TRY(pool_check(&scratch, error));
    vector_fill(self.scaled, 1, count);
    self.rank = residuals_orthonormalise(residuals, 0, count, self.scaled, self.columns);
    self.order = self.rank + 1;
    vector_fill(freedoms, fmax((double)count - (double)self.rank, 1), curves->curve_count);
    for (size_t i = 0; i < count; i++)
        residuals->points[i].noise = sqrt(variance);
    for (int sweep = 0; sweep < (curves->curve_count > 1 ? CURVE_SWEEPS : 1); sweep++)
        for (size_t first = 0, end; first < count; first = end)
            estimate_curve(&self, first, end = residuals_curve_end(residuals, first),
                           &freedoms[curves->curve[residuals->points[first].point]]);
    return true;
}
