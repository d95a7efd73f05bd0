#include "tasks/fit/curie.h"

#include <math.h>
#include <stdio.h>

#include "base/vector.h"
#include "model/curves/instrument.h"
#include "tasks/curve/curve_report.h"

/* Two Curie constants disagree if they differ by more than this factor. */
static const double DISAGREEING_RATIO = 1.6;
/* A suspected cause, such as a factor of 4 pi, must explain the ratio of the Curie constants to within this
 * factor, which allows for a wrong first guess of g. */
static const double GUESSED_G_RATIO = 1.45;

/* Along two axes, ratios to the first guess that differ by more than this factor show an anisotropy. */
static const double ANISOTROPIC_RATIO = 1.2;
/* A field begins to saturate a spin where beta * moment * field is above this. */
static const double SATURATING = 2;
/* The most combinations of a curve and an axis that are looked at. */
enum { MOST_PARTS = 256 };

/* A curve is fitted badly if rms(residuals) > POOR_FIT * rms(measured values). */
static const double POOR_FIT = 0.05;

/* Whether `ratio` differs from `expected` by less than the factor `within`. */
static bool is_near(double ratio, double expected, double within)
{
    return ratio > expected / within && ratio < expected * within;
}

/* The hottest point of a curve along one axis, and how well that part of the curve is fitted. */
typedef struct {
    size_t hottest;
    bool is_fitted_well;
} CurvePart;

static bool have_same_axis(const Curves *curves, size_t one, size_t other)
{
    return fabs(fabs(vector_dot(curves->axes[one], curves->axes[other], AXES)) - 1) < 1e-3 ||
           (curves_is_powder(curves, one) && curves_is_powder(curves, other));
}

/* The part of a curve that has the axis of point `first`, from that point on. */
static CurvePart find_part(const Multistart *fit, size_t first)
{
    const Curves *curves = &fit->problem->curves;
    size_t hottest = first;
    double squared_residuals = 0, size = 0;
    for (size_t i = first; i < curves->count && curves->curve[i] == curves->curve[first]; i++) {
        if (!have_same_axis(curves, first, i))
            continue;
        hottest = curves->beta[i] < curves->beta[hottest] ? i : hottest;
        squared_residuals += pow(fit->answer.numbers[i * fit->answer.width] - curves->values[i], 2);
        size += pow(curves->values[i], 2);
    }
    return (CurvePart){hottest, squared_residuals <= POOR_FIT * POOR_FIT * size};
}

/* Whether some point is in a field that begins to saturate the spins, and the model fits. The curve's shape
 * has then told g, whatever the mole is. */
static bool shape_tells_g(const Multistart *fit)
{
    const Curves *curves = &fit->problem->curves;
    const double moment = instrument_largest_moment(fit->problem, fit->coefficients) / fit->problem->sites;
    for (size_t i = 0; i < curves->fitted_count; i++)
        if (fabs(curves->beta[i] * curves->zeeman[i]) * moment > SATURATING)
            return !text_equal(record_text(fit->record, "goodness", ""), "poor");
    return false;
}

/* Whether the fitted g tensors are within DISAGREEING_RATIO of the ions' own Curie constant along some
 * direction, or are strongly anisotropic. A wrong mole or unit would change all directions alike. */
static bool g_is_plausible(const Multistart *fit)
{
    const double usual = instrument_curie_constant(fit->problem, NULL, NULL);
    double least = INFINITY, most = 0;
    for (int a = 0; a < AXES; a++) {
        const double along = instrument_curie_constant(fit->problem, fit->coefficients,
                                                       (const double[]){a == 0, a == 1, a == 2});
        least = fmin(least, along);
        most = fmax(most, along);
    }
    return (least < DISAGREEING_RATIO * usual && most > usual / DISAGREEING_RATIO) ||
           most > DISAGREEING_RATIO * least;
}

/* The measured Curie constant divided by that of the model's first guess, or 1 if there is nothing to
 * suspect. A good fit has absorbed this ratio into its g factors, so the ratio is found from those. For a
 * poor fit, the ratio is that of the measured chi to the first guess's at the highest temperature. */
static double curie_ratio(const Multistart *fit, CurvePart part)
{
    const Problem *problem = fit->problem;
    const Curves *curves = &problem->curves;
    const QuantityType *type = &quantity_table[curves_quantity(curves, part.hottest)];
    const double *axis = curves->axes[part.hottest],
                 ratio = curves->values[part.hottest] / fit->initial_curves[part.hottest];
    if (!part.is_fitted_well)
        return type->unit == UNIT_MU_EFF ? ratio * ratio : type->unit == UNIT_INVERSE_CHI ? 1 / ratio : ratio;
    if (g_is_plausible(fit) || shape_tells_g(fit))
        return 1;
    return instrument_curie_constant(problem, fit->coefficients, axis) /
           instrument_curie_constant(problem, problem->targets, axis);
}

/* Warns that a curve's Curie constant is `ratio` times the model's, and names the likely causes. */
static void warn_of_ratio(const Multistart *fit, size_t point, const char *name, double ratio,
                          Notes *warnings)
{
    const Problem *problem = fit->problem;
    const Curves *curves = &problem->curves;
    const size_t curve = (size_t)curves->curve[point];
    const double sites = curves->per[curve] * ratio, whole = fmax(round(sites), 1), si = 4 * M_PI;
    char causes[3][200] = {"", "", ""};
    for (int power = -6; curves->curie != 1 && power <= 6; power += 6)
        if (is_near(ratio, si * pow(10, power), GUESSED_G_RATIO) ||
            is_near(ratio, pow(10, power) / si, GUESSED_G_RATIO))
            snprintf(causes[0], sizeof causes[0],
                     " That is a factor of about 4 pi%s: are its numbers SI with a cgs unit, or the reverse? "
                     "1 cm3/mol is 4 pi 1e-6 m3/mol.",
                     power ? " and a million" : "");
    if (whole != curves->per[curve] && whole <= 4 * fmax(curves->per[curve], 4) &&
        is_near(sites, whole, GUESSED_G_RATIO))
        snprintf(causes[1], sizeof causes[1],
                 " It would suit a mole of about %.0f site%s, not of %.0f: see --per %.0f.", whole,
                 whole == 1 ? "" : "s", curves->per[curve], whole);
    if ((whole == 1 || whole == problem->sites) && is_near(sites, whole, 1.1) &&
        !is_near(fmax(ratio, 1 / ratio), si, 1.1))
        *causes[0] = '\0';
    /* The g of an effective spin 1/2 reaches 20. */
    const double g =
        SPIN_G * sqrt(ratio * instrument_curie_constant(problem, problem->targets, curves->axes[point]) /
                      instrument_curie_constant(problem, NULL, NULL));
    if (!curves_is_powder(curves, point) && record_number(fit->record, "curves/has_axis", 0) != 0 && g <= 20)
        snprintf(causes[2], sizeof causes[2],
                 " Or the crystal's g is anisotropic, and %.3g times the first guess along this axis; a "
                 "second axis would tell.",
                 sqrt(ratio));
    notes_add(warnings, "%s: its Curie constant is %.3g times that of the model's spins and first g.%s%s%s%s",
              name, ratio, causes[0], causes[1],
              *causes[0] || *causes[1] ? "" : " Check its unit, the spins and --per.", causes[2]);
}

/* Warns if the ratios along two axes disagree, and returns whether they do. */
static bool warn_of_anisotropy(const Multistart *fit, const CurvePart *parts, size_t count, Notes *warnings)
{
    const Curves *curves = &fit->problem->curves;
    double least = INFINITY, most = 0;
    size_t lowest = 0, highest = 0;
    for (size_t i = 0; i < count; i++) {
        const double ratio = curie_ratio(fit, (CurvePart){parts[i].hottest, false});
        lowest = ratio < least ? parts[i].hottest : lowest;
        highest = ratio > most ? parts[i].hottest : highest;
        least = fmin(least, ratio);
        most = fmax(most, ratio);
    }
    TRY(count && least > 0 && most > ANISOTROPIC_RATIO * least && !have_same_axis(curves, lowest, highest));
    notes_add(warnings,
              "the Curie constant is %.3g times that of the first guess along %.60s, but %.3g times along "
              "%.60s. A wrong --per or unit would change "
              "both alike, so this is anisotropy: %s",
              most, axis_format(curves->axes[highest]).text, least, axis_format(curves->axes[lowest]).text,
              curves->g_tensor_rows ? "check the first guesses of g and of the crystal field"
                                    : "give the model gx, gy and gz, or g_perp and gz");
    return true;
}

bool warn_of_curie_constants(const Multistart *fit, Notes *warnings, Error *error)
{
    const Curves *curves = &fit->problem->curves;
    const Entry *names = record_find(fit->record, "curves/name");
    CurvePart parts[MOST_PARTS];
    size_t count = 0;
    bool is_fitted_well = true;
    record_require(fit->record, "curves/name", ENTRY_TEXT, curves->curve_count);
    TRY(record_check(fit->record, error));
    for (size_t point = 0; point < curves->count && count < MOST_PARTS; point++) {
        bool is_new = curves_function(curves, point) == THERMAL_SUSCEPTIBILITY;
        for (size_t i = 0; is_new && i < count; i++)
            is_new = curves->curve[parts[i].hottest] != curves->curve[point] ||
                     !have_same_axis(curves, parts[i].hottest, point);
        if (is_new)
            is_fitted_well &= (parts[count++] = find_part(fit, point)).is_fitted_well;
    }
    if (!is_fitted_well && warn_of_anisotropy(fit, parts, count, warnings))
        return true;
    for (size_t i = 0; i < count; i++) {
        const int64_t curve = curves->curve[parts[i].hottest];
        const double ratio = curie_ratio(fit, parts[i]);
        if (ratio > 0 && isfinite(ratio) && !is_near(ratio, 1, DISAGREEING_RATIO) &&
            (!i || curves->curve[parts[i - 1].hottest] != curve))
            warn_of_ratio(fit, parts[i].hottest, entry_text(names, (size_t)curve), ratio, warnings);
    }
    return true;
}
