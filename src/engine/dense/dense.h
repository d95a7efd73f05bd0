/* The engine dense for spins 1/2 as Pauli words, which diagonalises each sector, and the cost model of dense
 * eigensolvers. */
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

extern const TraceMethod dense_method;

#endif
