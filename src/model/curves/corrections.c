#include "model/curves/corrections.h"

#include <math.h>

/* Sets of thermal functions, for Correction.acts_on. */
enum {
    CHI = 1 << THERMAL_SUSCEPTIBILITY,
    MOMENT = 1 << THERMAL_MOMENT,
    HEAT_CAPACITY = 1 << THERMAL_HEAT_CAPACITY,
    ENTROPY = 1 << THERMAL_ENTROPY,
    ENTROPY_CHANGE = 1 << THERMAL_ENTROPY_CHANGE,
    SPECTRUM = 1 << THERMAL_SCATTERING,
    LOCAL_VALUE = 1 << THERMAL_AVERAGE,
    MOLAR = CHI | MOMENT | HEAT_CAPACITY | ENTROPY | ENTROPY_CHANGE,
};

/* The magnitude of the measured thermal function at a point, in its standard unit. */
static double measured(const Curves *curves, size_t point)
{
    const QuantityType *type = &quantity_table[curves_quantity(curves, point)];
    const double value = fabs(curves->values[point]) * curves->scales[curves->curve[point]];
    return type->invert ? type->invert(value, (PointConstants){curves_kelvin(curves, point), curves->curie})
                        : value;
}

/* The mean field of other molecules, by a Weiss temperature theta: chi -> chi T / (T - theta). */
static Corrected apply_weiss(const Curves *curves, size_t point, double chi, double theta)
{
    const double kelvin = curves_kelvin(curves, point), gain = kelvin / (kelvin - theta);
    return (Corrected){chi * gain, gain, chi * gain / (kelvin - theta)};
}

static double size_of_weiss(const Curves *curves, size_t point, double guess)
{
    (void)guess;
    return curves_kelvin(curves, point);
}

/* The constant chi0, for diamagnetism and temperature-independent paramagnetism; or a spectrum's background.
 */
static Corrected add_constant(const Curves *curves, size_t point, double input, double constant)
{
    (void)curves, (void)point;
    return (Corrected){input + constant, 1, 1};
}

static double size_of_chi0(const Curves *curves, size_t point, double guess)
{
    (void)guess;
    return measured(curves, point);
}

/* A background is told from zero by the noise, or else by the weakest point. */
static double size_of_background(const Curves *curves, size_t point, double guess)
{
    (void)guess;
    return fmax(measured(curves, point), curves->errors ? 10 * curves->errors[point] : 0);
}

/* 1 / chi, or B / M. */
static double size_of_molecular_field(const Curves *curves, size_t point, double guess)
{
    (void)guess;
    return (curves_function(curves, point) == THERMAL_MOMENT
                ? fabs(curves->zeeman[point]) * curves->kelvins / curves->curie
                : 1) /
           measured(curves, point);
}

/* The thermal function of a mole of free spins S with g = 2, whose levels are 2 muB B m. */
static double free_spins(const Curves *curves, size_t point)
{
    const double spin = curves->impurity_spin, beta = curves->beta[point], field = curves->zeeman[point],
                 step = SPIN_G * beta * fabs(field);
    /* With x = step (S - m) and w = exp(-x): the sums of w, w x and w x^2, and of w m, in which each m > 0 is
     * taken together with -m so that nothing cancels in a weak field. */
    double sum = 0, first = 0, second = 0, moment = 0;
    for (int n = 0; n <= 2 * spin; n++) {
        const double x = n * step, weight = exp(-x), m = spin - n;
        sum += weight;
        first += weight * x;
        second += weight * x * x;
        moment -= m > 0 ? SPIN_G * m * weight * expm1(-2 * m * step) : 0;
    }
    const double entropy = log(sum) + first / sum;
    switch (curves_function(curves, point)) {
    case THERMAL_SUSCEPTIBILITY:
        return curves->curie / curves->kelvins *
               (field != 0 ? moment / sum / fabs(field) : SPIN_G * SPIN_G * spin * (spin + 1) / 3 * beta);
    case THERMAL_MOMENT:
        return copysign(moment / sum, field);
    case THERMAL_HEAT_CAPACITY:
        return second / sum - pow(first / sum, 2);
    case THERMAL_ENTROPY:
        return entropy;
    default:
        return entropy - log(2 * spin + 1);
    }
}

/* A paramagnetic impurity with the molar fraction x: (1 - x) model + x free spins. */
static Corrected mix_in_impurity(const Curves *curves, size_t point, double input, double fraction)
{
    const double impurity = free_spins(curves, point);
    return (Corrected){(1 - fraction) * input + fraction * impurity, 1 - fraction, impurity - input};
}

static double size_of_impurity(const Curves *curves, size_t point, double guess)
{
    (void)curves, (void)point, (void)guess;
    return 0.02;
}

/* The lattice's heat capacity, as terms in T^3 and T^5. */
static Corrected add_phonons3(const Curves *curves, size_t point, double input, double coefficient)
{
    const double power = pow(curves_kelvin(curves, point), 3);
    return (Corrected){input + coefficient * power, 1, power};
}

static Corrected add_phonons5(const Curves *curves, size_t point, double input, double coefficient)
{
    const double power = pow(curves_kelvin(curves, point), 5);
    return (Corrected){input + coefficient * power, 1, power};
}

static double size_of_phonons3(const Curves *curves, size_t point, double guess)
{
    (void)guess;
    return measured(curves, point) / pow(curves_kelvin(curves, point), 3);
}

static double size_of_phonons5(const Curves *curves, size_t point, double guess)
{
    return size_of_phonons3(curves, point, guess) / pow(curves_kelvin(curves, point), 2);
}

static Corrected apply_scale(const Curves *curves, size_t point, double input, double scale)
{
    (void)curves, (void)point;
    return (Corrected){scale * input, scale, input};
}

/* A scale has no natural size, so its steps are relative to its value unless that falls far below the guess.
 */
static double size_of_scale(const Curves *curves, size_t point, double guess)
{
    (void)curves, (void)point;
    return 1e-3 * fabs(guess);
}

/* The resolution of a spectrum; without one, the guess. */
static double size_of_line(const Curves *curves, size_t point, double guess)
{
    const double width = curves->resolutions[point] * curves->energy_units[curves->curve[point]];
    return width > 0 ? width : fabs(guess);
}

const Correction correction_table[ROW_KINDS] = {
    [ROW_THETA] = {"theta", "\u03b8|\u0398", CHI, MOMENT, UNIT_NONE, false, -INFINITY, INFINITY, apply_weiss,
                   size_of_weiss},
    [ROW_CHI0] = {"chi0", "chi_0|tip|\u03c70|\u03c7\u2080|\u03a70", CHI, MOMENT, UNIT_CHI, true, -INFINITY,
                  INFINITY, add_constant, size_of_chi0},
    [ROW_MOLECULAR_FIELD] = {"molecular_field", "mean_field", CHI | MOMENT,
                             HEAT_CAPACITY | ENTROPY | ENTROPY_CHANGE | LOCAL_VALUE | 1 << THERMAL_TRANSITION,
                             UNIT_INVERSE_CHI, true, -INFINITY, INFINITY, NULL, size_of_molecular_field},
    [ROW_IMPURITY] = {"impurity", "imp", MOLAR, 0, UNIT_NONE, true, 0, 1, mix_in_impurity, size_of_impurity},
    [ROW_PHONONS3] = {"phonons3", "phonon3", HEAT_CAPACITY, ENTROPY, UNIT_C_OVER_T3, true, -INFINITY,
                      INFINITY, add_phonons3, size_of_phonons3},
    [ROW_PHONONS5] = {"phonons5", "phonon5", HEAT_CAPACITY, ENTROPY, UNIT_C_OVER_T5, true, -INFINITY,
                      INFINITY, add_phonons5, size_of_phonons5},
    [ROW_SCALE] = {"scale", "scale_factor", MOLAR | LOCAL_VALUE | SPECTRUM, 0, UNIT_NONE, false, -INFINITY,
                   INFINITY, apply_scale, size_of_scale},
    [ROW_BACKGROUND] = {"background", "baseline", SPECTRUM, 0, UNIT_NONE, false, -INFINITY, INFINITY,
                        add_constant, size_of_background},
    [ROW_SHIFT] = {"shift", "energy_shift", SPECTRUM, 0, UNIT_ENERGY, false, -INFINITY, INFINITY, NULL,
                   size_of_line},
    [ROW_LINEWIDTH] = {"linewidth", "line_width", SPECTRUM, 0, UNIT_ENERGY, false, 0, INFINITY, NULL,
                       size_of_line},
};

const RowKind correction_order[APPLIED_CORRECTIONS] = {
    ROW_THETA, ROW_IMPURITY, ROW_CHI0, ROW_PHONONS3, ROW_PHONONS5, ROW_SCALE, ROW_BACKGROUND};
