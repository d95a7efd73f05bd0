/* The two ways in which the engine dense traces Pauli words. Each is a TraceMethod's add_sums. */
#ifndef QIS_ENGINE_DENSE_TRACES_H
#define QIS_ENGINE_DENSE_TRACES_H

#include "engine/spins/spins.h"

bool trace_by_diagonalising(const Trace *trace, Error *error);

/* For words that all commute. */
bool trace_by_walsh(const Trace *trace, Error *error);

#endif
