/* Converts the thermal functions that an engine computes (quantities.h) to the values of a measured curve:
 * per mole, with corrections such as chi0, and in the curve's units. It also gives the scales of residuals
 * and parameters for a fit. */
#ifndef QIS_MODEL_CURVES_INSTRUMENT_H
#define QIS_MODEL_CURVES_INSTRUMENT_H

#include "model/problem.h"

/* Converts a thermal function to the value of a curve at one point, in place. On entry numbers[0] is the
 * thermal function for the whole system, with kB = muB = 1, and numbers[1 .. width - 1] are its derivatives
 * by the free parameters. `rows` holds the values of all parameters. Returns d(new numbers[0]) / d(old
 * numbers[0]). */
double curve_value_from_thermal(const Problem *problem, size_t point, const double *rows, double *numbers,
                                size_t width);

/* Sets divisors[point] to what the point's residual is divided by in chi^2: its error bar or, if the data has
 * none, the root mean square of its curve. It is infinite for a held-out point. */
void instrument_divisors(const Curves *curves, double *divisors);

/* Sets sizes[point] to the root mean square of `values` over the point's curve, or to 1 if that is 0. */
void curve_rms_values(const Curves *curves, const double *values, double *sizes);

/* Sets units[j] to the size of a change of free parameter j that should be visible in the curves. */
void curve_parameter_scales(const Problem *problem, double *units);

/* The smallest change of an energy that should be visible in the fitted curves, in the model's unit. */
double curves_energy_scale(const Curves *curves);

/* The Curie constant in units of muB^2 / kB: the sum over the sites of |axis . g|^2 S (S + 1) / 3. An `axis`
 * that is NULL or zero stands for a powder. `rows` holds the values of all parameters, or is NULL as for
 * curves_g. */
double instrument_curie_constant(const Problem *problem, const double *rows, const double axis[AXES]);

/* The sum over the sites of g sqrt(S (S + 1)), with each site's largest g. No moment exceeds it. */
double instrument_largest_moment(const Problem *problem, const double *rows);

#endif
