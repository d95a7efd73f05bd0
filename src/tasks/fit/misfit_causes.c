#include "tasks/fit/misfit_causes.h"

#include <stdio.h>

#include "base/vector.h"

/* Below this p-value the residuals are said to have a trend. */
static const double TREND_P_VALUE = 0.01;
/* Without a trend, the misfit is blamed on a few points beyond OUTLIER_SCORE errors if the mean squared score
 * of the others is below FAIR_MEAN_SQUARE. */
static const double OUTLIER_SCORE = 4, FAIR_MEAN_SQUARE = 1.5;
enum { MOST_NAMED_POINTS = 3 };

/* A point's residual (data - model), divided by its sigma. It is not whitened, so it belongs to that point
 * alone. */
static double score_of(const Residuals *residuals, size_t i)
{
    const size_t point = residuals->points[i].point;
    return (residuals->fit->problem->curves.values[point] - residuals_model(residuals, i)) /
           residuals->fit->sigmas[point];
}

/* Successive points of a series, from `first` to end - 1, whose residuals all have one sign. */
typedef struct {
    size_t first, end;
    double largest; /* the score of largest magnitude */
} Stretch;

/* The stretch of several points with the largest sum of squared scores. */
static Stretch find_worst_stretch(const Residuals *residuals)
{
    Stretch worst = {0, 1, 0};
    double most = 0;
    for (size_t first = 0, end = 0; first < residuals->count; first = end) {
        double squares = 0, largest = 0;
        for (; end < residuals->count && residuals->points[end].series == residuals->points[first].series &&
               (score_of(residuals, end) > 0) == (score_of(residuals, first) > 0);
             end++) {
            squares += pow(score_of(residuals, end), 2);
            largest = fabs(score_of(residuals, end)) > fabs(largest) ? score_of(residuals, end) : largest;
        }
        squares = end - first > 1 ? squares : 0;
        worst = squares > most ? (Stretch){first, end, largest} : worst;
        most = fmax(most, squares);
    }
    return worst;
}

/* The usual causes of a trend, by the quantity and by the part of the series that misses most. */
static const char *causes_of_trend(const Residuals *residuals, Stretch stretch)
{
    const Curves *curves = &residuals->fit->problem->curves;
    const DistinctPoint *points = residuals->points;
    const Quantity quantity = curves_quantity(curves, points[stretch.first].point);
    size_t first = stretch.first, end = stretch.end;
    while (first > 0 && points[first - 1].series == points[stretch.first].series)
        first--;
    while (end < residuals->count && points[end].series == points[stretch.first].series)
        end++;
    const bool is_cold = stretch.first - first < end - stretch.end;
    if (quantity == QUANTITY_VALUE)
        return "a missing term, readout errors, and a state that is not thermal";
    if (quantity == QUANTITY_INTENSITY)
        return "phonons or a sloping background, the form factor, a shift or linewidth that is not fitted, a "
               "wrong resolution, and a missing Stevens operator";
    if (quantity == QUANTITY_TRANSITION)
        return "levels that are numbered wrongly or that cross, an anisotropic g, a missing anisotropy or "
               "coupling, and a wrong --axis";
    if (points[stretch.first].sweeps_field || quantity == QUANTITY_MAGNETIZATION)
        return "an anisotropic g (gx, gy, gz), a missing anisotropy (D, E) or coupling, a wrong --axis, and "
               "a wrong mass (scale)";
    if (quantity_is_susceptibility(quantity))
        return is_cold ? "a missing anisotropy (D, E) or coupling, an anisotropic g, a paramagnetic impurity "
                         "(impurity), and a coupling between molecules (zJ or theta)"
                       : "a constant susceptibility (chi0), an anisotropic g, a missing coupling, and levels "
                         "that the model lacks";
    return is_cold ? "a missing anisotropy or coupling, magnetic order, and the nuclear spins"
                   : "the phonons (phonons3, phonons5), a missing coupling, and levels that the model lacks";
}

static LongText describe_stretch(const Residuals *residuals, Stretch stretch)
{
    const Multistart *fit = residuals->fit;
    LongText text;
    ShortText amount;
    if (fit->problem->curves.errors)
        snprintf(amount.text, sizeof amount.text, "%.2g errors", fabs(stretch.largest));
    else
        snprintf(amount.text, sizeof amount.text, "%.2g%% of the curve", 100 * fabs(stretch.largest));
    snprintf(text.text, sizeof text.text,
             "The data lie %s the fit at all %zu points from %.110s to %.110s, by up to %s",
             stretch.largest > 0 ? "above" : "below", stretch.end - stretch.first,
             point_label(fit, residuals->points[stretch.first].point).text,
             point_label(fit, residuals->points[stretch.end - 1].point).text, amount.text);
    return text;
}

/* Lists the points with the largest |scores|, and zeroes those scores. */
static LongText list_worst_points(const Residuals *residuals, double *scores)
{
    LongText list = {""};
    for (size_t named = 0; named < size_min(MOST_NAMED_POINTS, residuals->count); named++) {
        size_t top = 0;
        char item[140];
        for (size_t i = 1; i < residuals->count; i++)
            top = fabs(scores[i]) > fabs(scores[top]) ? i : top;
        snprintf(item, sizeof item, "%.110s (%+.3g sigma)",
                 point_label(residuals->fit, residuals->points[top].point).text, scores[top]);
        list_text_add(&list, item);
        scores[top] = 0;
    }
    return list;
}

/* The usual causes of a chi^2 that is too large, if the residuals have no trend. */
static const char *causes_of_scatter(const Residuals *residuals, const double *scores)
{
    const Curves *curves = &residuals->fit->problem->curves;
    double outliers = 0, outlying_squares = 0, local_squares = 0;
    for (size_t i = 0; i < residuals->count; i++) {
        outliers += fabs(scores[i]) > OUTLIER_SCORE;
        outlying_squares += fabs(scores[i]) > OUTLIER_SCORE ? scores[i] * scores[i] : 0;
        local_squares += curves->observed[residuals->points[i].point] >= 0 ? scores[i] * scores[i] : 0;
    }
    const double squares = vector_dot(scores, scores, residuals->count);
    if (local_squares > squares / 2)
        return "The usual causes are a missing term, readout errors, a state that is not thermal, and values "
               "from the same shots without their --covariance";
    return outliers <= MOST_NAMED_POINTS && outliers > 0 &&
                   squares - outlying_squares < FAIR_MEAN_SQUARE * (double)residuals->count
               ? "A few points have most of the misfit, as outliers and typing errors do"
               : "The residuals show no clear trend, so the usual cause is errors that are too small";
}

bool misfit_causes_warn(const Residuals *residuals, double misfit, double trend_p_value, double error_scale,
                        Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    static const char advice[] = "If this is only a local minimum, --starts may find a better";
    double *scores = ALLOC(&scratch, double, residuals->count);
    char verdict[200];
    TRY(pool_check(&scratch, error));
    const bool has_errors = residuals->fit->problem->curves.errors;
    const size_t used =
        message_format(verdict, sizeof verdict,
                       has_errors ? "the model does not fit: the residuals are %.3g times the curves' errors"
                                  : "the model does not fit: the residuals are %.3g%% of the curves",
                       has_errors ? misfit : 100 * misfit);
    message_format(verdict + used, sizeof verdict - used,
                   error_scale > 1 ? ", and the error bars are widened by %.3g" : ", but have a trend",
                   error_scale);
    const Stretch stretch = find_worst_stretch(residuals);
    if (trend_p_value < TREND_P_VALUE) {
        notes_add(warnings, "%s. %s. The usual causes of such a trend are %s. %s", verdict,
                  describe_stretch(residuals, stretch).text, causes_of_trend(residuals, stretch), advice);
        return true;
    }
    for (size_t i = 0; i < residuals->count; i++)
        scores[i] = score_of(residuals, i);
    const char *causes = causes_of_scatter(residuals, scores);
    notes_add(warnings, "%s. The data differ most from the fit at %s. %s. %s", verdict,
              list_worst_points(residuals, scores).text, causes, advice);
    return true;
}
