/* The two ways in which the `dense` engine takes a thermal trace for spins 1/2 as Pauli words. Each serves as
 * TraceMethod.add_sums: it is collective, and adds this rank's part to trace->sums. */
#ifndef QIS_ENGINE_DENSE_TRACES_H
#define QIS_ENGINE_DENSE_TRACES_H

#include "engine/spins/spins.h"

/* Takes the trace from the eigenvectors of each sector. */
bool trace_by_diagonalising(const Trace *trace, Error *error);

/* Takes the trace by Walsh-Hadamard transforms, if the Hamiltonian's Pauli words all commute. */
bool trace_by_walsh(const Trace *trace, Error *error);

#endif
