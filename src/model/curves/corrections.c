#include "model/curves/corrections.h"

#include <math.h>

/* The mean field of other molecules, by a Weiss temperature theta: chi -> chi T / (T - theta). */
static Corrected apply_weiss(const Curves *curves, size_t point, double chi, double theta)
{
    const double kelvin = curves_kelvin(curves, point), gain = kelvin / (kelvin - theta);
    return (Corrected){chi * gain, gain, chi * gain / (kelvin - theta)};
}

/* The lowest temperature of any susceptibility point, or 1 if there is none. It sets the typical size of the
 * Weiss temperature. */
static double lowest_temperature(const Curves *curves)
{
    double lowest = INFINITY;
    for (size_t i = 0; i < curves->count; i++)
        if (curves_function(curves, i) == THERMAL_SUSCEPTIBILITY)
            lowest = fmin(lowest, curves_kelvin(curves, i));
    return isfinite(lowest) ? lowest : 1;
}

/* Diamagnetism and temperature-independent paramagnetism: chi -> chi + chi0. */
static Corrected add_constant(const Curves *curves, size_t point, double chi, double chi0)
{
    (void)point;
    return (Corrected){chi + chi0 * curves->chi0_scale, 1, curves->chi0_scale};
}

/* The smallest measured susceptibility that is not zero, in the unit of chi0. It sets the typical size of
 * chi0. */
static double smallest_chi(const Curves *curves)
{
    double smallest = INFINITY;
    for (size_t i = 0; i < curves->count; i++) {
        const QuantityType *type = &quantity_table[curves_quantity(curves, i)];
        const PointConstants point = {curves_kelvin(curves, i), curves->curie};
        const double value = fabs(curves->values[i]) * curves->scales[curves->curve[i]];
        if (type->function == THERMAL_SUSCEPTIBILITY && value > 0)
            smallest = fmin(smallest, type->invert ? type->invert(value, point) : value);
    }
    return isfinite(smallest) ? smallest / curves->chi0_scale : 1;
}

const Correction correction_table[ROW_KINDS] = {
    [ROW_THETA] = {"theta|\u03b8|\u0398", THERMAL_SUSCEPTIBILITY, apply_weiss, lowest_temperature},
    [ROW_CHI0] = {"chi0|chi_0|tip|\u03c70|\u03c7\u2080|\u03a70", THERMAL_SUSCEPTIBILITY, add_constant,
                  smallest_chi},
};
