#include "tasks/fit/curie.h"

#include <math.h>
#include <stdio.h>

#include "model/curves/instrument.h"

/* Two Curie constants disagree if they differ by more than this factor. */
static const double DISAGREEING_RATIO = 1.6;
/* A suspected cause, such as a factor of 4 pi, must explain the ratio of the Curie constants to within this
 * factor, which allows for a wrong first guess of g. */
static const double GUESSED_G_RATIO = 1.45;

/* A curve is fitted badly if rms(residuals) > POOR_FIT * rms(measured values). */
static const double POOR_FIT = 0.05;

/* Whether `ratio` differs from `expected` by less than the factor `within`. */
static bool is_near(double ratio, double expected, double within)
{
    return ratio > expected / within && ratio < expected * within;
}

/* The measured curve's Curie constant divided by the Curie constant of the model's first guess, or 1 if there
 * is nothing to suspect. A good fit has absorbed this ratio into its g factors, so the ratio is found from
 * those. For a poor fit, the ratio is the measured value over the first guess's value at the highest
 * temperature, squared for mu_eff. */
static double curie_ratio(const Multistart *fit, size_t curve)
{
    const Problem *problem = fit->problem;
    const Curves *curves = &problem->curves;
    const Quantity quantity = (Quantity)curves->quantities[curve];
    size_t hottest = SIZE_MAX;
    double squared_residuals = 0, size = 0;
    for (size_t i = 0; i < curves->count; i++) {
        if (curves->curve[i] != (int64_t)curve)
            continue;
        if (hottest == SIZE_MAX || curves->beta[i] < curves->beta[hottest])
            hottest = i;
        squared_residuals += pow(fit->answer.numbers[i * fit->answer.width] - curves->values[i], 2);
        size += pow(curves->values[i], 2);
    }
    if (!quantity_is_susceptibility(quantity) || !(size > 0))
        return 1;
    if (!(squared_residuals <= POOR_FIT * POOR_FIT * size))
        return pow(curves->values[hottest] / fit->initial_curves[hottest],
                   quantity == QUANTITY_MU_EFF ? 2 : 1);
    const double fitted = instrument_curie_constant(problem, fit->coefficients);
    if (is_near(fitted, instrument_curie_constant(problem, NULL), DISAGREEING_RATIO))
        return 1;
    return fitted / instrument_curie_constant(problem, problem->targets);
}

/* Warns that a curve's Curie constant is `ratio` times the model's, and names the likely causes. */
static void warn_of_ratio(const Problem *problem, size_t curve, const char *name, double ratio,
                          Notes *warnings)
{
    const Curves *curves = &problem->curves;
    const double sites = curves->per[curve] * ratio, whole = fmax(round(sites), 1), si = 4 * M_PI;
    char causes[2][160] = {"", ""};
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
    notes_add(warnings, "%s: its Curie constant is %.3g times that of the model's spins and first g.%s%s%s",
              name, ratio, causes[0], causes[1],
              *causes[0] || *causes[1] ? "" : " Check its unit, the spins and --per.");
}

bool warn_of_curie_constants(const Multistart *fit, Notes *warnings, Error *error)
{
    const size_t count = fit->problem->curves.curve_count;
    const Entry *names = record_find(fit->record, "curves/name");
    record_require(fit->record, "curves/name", ENTRY_TEXT, count);
    TRY(record_check(fit->record, error));
    for (size_t curve = 0; curve < count; curve++) {
        const double ratio = curie_ratio(fit, curve);
        if (ratio > 0 && isfinite(ratio) && !is_near(ratio, 1, DISAGREEING_RATIO))
            warn_of_ratio(fit->problem, curve, entry_text(names, curve), ratio, warnings);
    }
    return true;
}
