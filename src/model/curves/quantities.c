#include "model/curves/quantities.h"

#include <math.h>

/* Converts chi to chi T. The derivative is by chi. */
static ValueAndDerivative times_temperature(double chi, PointConstants point)
{
    return (ValueAndDerivative){chi * point.kelvin, point.kelvin};
}

/* Converts chi T back to chi. */
static double over_temperature(double chi_t, PointConstants point)
{
    return chi_t / point.kelvin;
}

/* mu_eff = sqrt(3 chi T / C), for C = N_A muB^2 / kB. A diamagnetic constant chi0 can make chi negative; the
 * result is then -sqrt(3 |chi| T / C). */
static ValueAndDerivative effective_moment(double chi, PointConstants point)
{
    const double factor = 3 * point.kelvin / point.curie, root = sqrt(fabs(chi * factor));
    return (ValueAndDerivative){copysign(root, chi), factor * (0.5 / fmax(root, 1e-100))};
}

/* Converts an effective moment mu_eff back to chi. */
static double chi_of_moment(double moment, PointConstants point)
{
    return moment * fabs(moment) * point.curie / 3 / point.kelvin;
}

static ValueAndDerivative per_temperature(double heat_capacity, PointConstants point)
{
    return (ValueAndDerivative){heat_capacity / point.kelvin, 1 / point.kelvin};
}

static double heat_capacity_of_ratio(double ratio, PointConstants point)
{
    return ratio * point.kelvin;
}

static ValueAndDerivative inverse_of_chi(double chi, PointConstants point)
{
    (void)point;
    return (ValueAndDerivative){1 / chi, -1 / (chi * chi)};
}

static double chi_of_inverse(double inverse, PointConstants point)
{
    return inverse_of_chi(inverse, point).value;
}

const QuantityType quantity_table[QUANTITIES] = {
    [QUANTITY_CHI] =
        {"chi", "chi|chim|chimol|x|xm|M/H|M/B|susceptibility|molarsusceptibility|magneticsusceptibility",
         UNIT_CHI, .function = THERMAL_SUSCEPTIBILITY},
    [QUANTITY_CHI_T] = {"chiT", "chit|chimt|chimolt|xt|xmt", UNIT_CHI_T, THERMAL_SUSCEPTIBILITY,
                        times_temperature, over_temperature},
    [QUANTITY_MU_EFF] = {"mu_eff", "mueff|ueff|effectivemoment|effectivemagneticmoment", UNIT_MU_EFF,
                         THERMAL_SUSCEPTIBILITY, effective_moment, chi_of_moment},
    [QUANTITY_MAGNETIZATION] = {"magnetization", "magnetization|magnetisation|m|mmol|moment|magneticmoment",
                                UNIT_MAGNETIZATION, .function = THERMAL_MOMENT},
    [QUANTITY_HEAT_CAPACITY] = {"heat_capacity", "heatcapacity|specificheat|c|cp|cv|cm|cmag", UNIT_ENTROPY,
                                .function = THERMAL_HEAT_CAPACITY},
    [QUANTITY_ENTROPY] = {"entropy", "entropy|s|sm|smag", UNIT_ENTROPY, .function = THERMAL_ENTROPY},
    [QUANTITY_VALUE] = {"value", "value|values|mean|expectation|expectationvalue|expval", UNIT_NONE,
                        .function = THERMAL_AVERAGE},
    [QUANTITY_INVERSE_CHI] = {"1/chi",
                              "1/chi|1/chim|1/chimol|1/x|1/xm|chi^-1|chim^-1|chi-1|H/M|B/M|invchi|inversechi|"
                              "inversesusceptibility",
                              UNIT_INVERSE_CHI, THERMAL_SUSCEPTIBILITY, inverse_of_chi, chi_of_inverse},
    [QUANTITY_C_OVER_T] = {"C/T", "C/T|Cp/T|Cv/T|Cm/T|Cmag/T|heatcapacity/T|covert", UNIT_C_OVER_T,
                           THERMAL_HEAT_CAPACITY, per_temperature, heat_capacity_of_ratio},
    [QUANTITY_ENTROPY_CHANGE] = {"entropy_change", "entropychange|deltas|deltasm|deltasmag", UNIT_ENTROPY,
                                 .function = THERMAL_ENTROPY_CHANGE},
    [QUANTITY_TRANSITION] = {"transition", "transition|transitions|transitionenergy", UNIT_ENERGY,
                             .function = THERMAL_TRANSITION},
    [QUANTITY_INTENSITY] = {"intensity", "intensity|intensities", UNIT_ARBITRARY,
                            .function = THERMAL_SCATTERING},
    [QUANTITY_LEVELS] = {"levels", "levels", UNIT_ENERGY, .function = THERMAL_TRANSITION},
};

const char *quantity_name(size_t quantity)
{
    return quantity < QUANTITIES ? quantity_table[quantity].name : NULL;
}
