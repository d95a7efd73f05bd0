/* Turns the sums tr(O_o exp K) of the basic operators O_o (engine/sector/sector.h) into what an engine
 * reports: ln Z, the entropy, the averages of the terms, their Hessian, and the statistical errors of a trace
 * over random vectors. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_THERMAL_AVERAGES_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_THERMAL_AVERAGES_H

#include "engine/algorithms/thermal/trace.h"

/* Collective. Fills in the averages on rank 0. Their arrays point into trace->pool and into trace->sums,
 * which this normalises in place. */
bool thermal_averages_read(const Trace *trace, Averages *averages, Error *error);

/* A bound on the error that rounding and the truncation of a Chebyshev series leave in an average. It does
 * not include the statistical error of random vectors. */
double thermal_averages_accuracy(const ThermalSums *sums);

#endif
