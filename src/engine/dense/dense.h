/* The `dense` engine for spins 1/2, which writes the Hamiltonian in Pauli words and diagonalises each sector.
 * This file also has the cost model of dense eigensolvers. */
#ifndef QIS_ENGINE_DENSE_DENSE_H
#define QIS_ENGINE_DENSE_DENSE_H

#include "engine/spins/spins.h"

/* If the user names a distributed eigensolver, at least min(all ranks, NAMED_SOLVER_RANKS) ranks are made
 * available to it, even if fewer would be quicker. */
enum { NAMED_SOLVER_RANKS = 8 };

/* The core-seconds to find all eigenvectors of an order x order matrix. */
double dense_work(double order, bool is_complex);

/* The wall-clock seconds if a grid of ranks shares `work` core-seconds on one order x order matrix. */
double dense_shared_seconds(double work, double order, double ranks);

/* How this engine takes the trace. The `chebyshev` engine falls back on it if its series is too long or
 * inaccurate. */
extern const TraceMethod dense_method;

#endif
