/* Converts the thermal functions that an engine computes to the values of a measured curve: per mole, with
 * the corrections, and in the curve's units. It also gives the scales of residuals and parameters for a
 * fit. */
#ifndef QIS_MODEL_CURVES_INSTRUMENT_H
#define QIS_MODEL_CURVES_INSTRUMENT_H

#include "model/problem.h"

/* Converts `numbers` in place. On entry numbers[0] is the point's thermal function, for the whole system
 * and with kB = muB = 1. If `width` is above 1, its derivatives by the free parameters follow. `rows`
 * holds the values of all parameters. Returns the derivative of the new numbers[0] by the old. */
double curve_value_from_thermal(const Problem *problem, size_t point, const double *rows, double *numbers,
                                size_t width);

/* Gives the divisor of each point's residual: its error or, without errors, the root mean square of its
 * curve. */
void instrument_divisors(const Curves *curves, double *divisors);

/* Gives each point the root mean square of `values` over the curve that it belongs to, or 1 if that is 0. */
void instrument_sizes(const Curves *curves, const double *values, double *sizes);

/* Gives each free parameter the size of a change that should be visible in the curves. */
void instrument_units(const Problem *problem, double *units);

/* The sum over the sites of g^2 S (S + 1) / 3. If `rows` is NULL, every g is DEFAULT_G. */
double instrument_curie_constant(const Problem *problem, const double *rows);

#endif
