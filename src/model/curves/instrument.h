/* From what the spins do to what a curve shows: moles, units, the Weiss temperature and chi0. */
#ifndef QIS_MODEL_CURVES_INSTRUMENT_H
#define QIS_MODEL_CURVES_INSTRUMENT_H

#include "model/problem.h"

/* `numbers` begins with a point's quantity for the whole system, with kB = muB = 1, and chi for its kin. If
 * `width` is above 1, its derivatives by the free rows follow. All become those of the curve. Returns the
 * derivative of the new number by the old. */
double instrument_read(const Problem *problem, size_t point, const double *rows, double *numbers,
                       size_t width);

/* What a point's miss is divided by: its error, or else the root mean square of its curve. */
void instrument_divisors(const Curves *curves, double *divisors);

/* For each point, the root mean square of some values over its curve; 1 if that is 0. */
void instrument_sizes(const Curves *curves, const double *values, double *sizes);

/* For each free row, a change that should show in the curves. */
void instrument_units(const Problem *problem, double *units);

/* The sum of g^2 S (S + 1) / 3; without rows, for the usual g. */
double instrument_curie_constant(const Problem *problem, const double *rows);

#endif
