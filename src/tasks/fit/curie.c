#include "tasks/fit/curie.h"

#include <stdio.h>

#include "base/vector.h"
#include "model/curves/instrument.h"

/* Two Curie constants disagree if their ratio exceeds the first factor. The second allows for the error of
 * a first guess of g. */
static const double DISAGREEING_RATIO = 1.6, GUESSED_G_RATIO = 1.45;

/* A curve is fitted badly if its root mean square residual exceeds this share of its root mean square
 * value. */
static const double POOR_FIT = 0.05;

static bool is_near(double ratio, double expected, double within)
{
    return ratio > expected / within && ratio < expected * within;
}

typedef struct {
    size_t hottest;
    bool is_fitted_well, is_suspect;
    double g_ratio; /* the fit's Curie constant over the first guess's */
} CurieComparison;

static CurieComparison compare_curve(const CurieCheck *check, size_t curve)
{
    const Problem *problem = check->problem;
    const Curves *curves = &problem->curves;
    CurieComparison comparison = {.hottest = SIZE_MAX,
                                  .g_ratio = instrument_curie_constant(problem, check->rows) /
                                             instrument_curie_constant(problem, problem->targets)};
    double squared_residuals = 0, size = 0;
    for (size_t i = 0; i < curves->count; i++) {
        if (curves->curve[i] != (int64_t)curve)
            continue;
        comparison.hottest =
            comparison.hottest == SIZE_MAX || curves->beta[i] < curves->beta[comparison.hottest]
                ? i
                : comparison.hottest;
        squared_residuals += pow(check->fitted[i] - curves->values[i], 2);
        size += pow(curves->values[i], 2);
    }
    comparison.is_fitted_well = squared_residuals <= POOR_FIT * POOR_FIT * size;
    comparison.is_suspect = quantity_is_susceptibility((Quantity)curves->quantities[curve]) && size > 0 &&
                            !(comparison.is_fitted_well &&
                              (is_near(comparison.g_ratio, 1, DISAGREEING_RATIO) ||
                               is_near(instrument_curie_constant(problem, check->rows),
                                       instrument_curie_constant(problem, NULL), DISAGREEING_RATIO)));
    return comparison;
}

static void warn_of_ratio(const CurieCheck *check, size_t curve, double ratio, Notes *warnings)
{
    const Curves *curves = &check->problem->curves;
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
    if ((whole == 1 || whole == check->problem->sites) && is_near(sites, whole, 1.1) &&
        !is_near(fmax(ratio, 1 / ratio), si, 1.1))
        *causes[0] = '\0';
    notes_add(warnings, "%s: its Curie constant is %.3g times that of the model's spins and first g.%s%s%s",
              entry_text(check->names, curve), ratio, causes[0], causes[1],
              *causes[0] || *causes[1] ? "" : " Check its unit, the spins and --per.");
}

/* If the fit matches the curve, it has absorbed the wrong factor into g. Otherwise the factor is that
 * between the data and the first guess, at the highest temperature. */
void curie_explain(const CurieCheck *check, Notes *warnings)
{
    const Curves *curves = &check->problem->curves;
    for (size_t curve = 0; curve < curves->curve_count; curve++) {
        const CurieComparison comparison = compare_curve(check, curve);
        if (!comparison.is_suspect)
            continue;
        const double ratio =
            comparison.is_fitted_well
                ? comparison.g_ratio
                : pow(curves->values[comparison.hottest] / check->guessed[comparison.hottest],
                      curves->quantities[curve] == QUANTITY_MU_EFF ? 2 : 1);
        if (ratio > 0 && isfinite(ratio) && !is_near(ratio, 1, DISAGREEING_RATIO))
            warn_of_ratio(check, curve, ratio, warnings);
    }
}
