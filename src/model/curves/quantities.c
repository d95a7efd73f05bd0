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

const QuantityType quantity_table[QUANTITIES] = {
    [QUANTITY_CHI] = {"chi", "chi|chim|chimol|x|xm|susceptibility|molarsusceptibility|magneticsusceptibility",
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
};

const char *quantity_name(size_t quantity)
{
    return quantity < QUANTITIES ? quantity_table[quantity].name : NULL;
}
