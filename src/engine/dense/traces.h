/* The two ways of the dense engine. */
#ifndef QIS_ENGINE_DENSE_TRACES_H
#define QIS_ENGINE_DENSE_TRACES_H

#include "engine/spins/tracer.h"

bool trace_by_diagonalising(const Trace *trace, ThermalSums *sums, Error *error);
bool trace_by_walsh(const Trace *trace, ThermalSums *sums, Error *error);

#endif
