/* The engine dense for Pauli words, which diagonalises each sector, and the cost model of dense
 * eigensolvers. */
#ifndef QIS_ENGINE_DENSE_DENSE_H
#define QIS_ENGINE_DENSE_DENSE_H

#include "engine/spins/spins.h"

/* A distributed eigensolver that the user names gets a grid of all ranks, up to this many, even if that is
 * slower. */
enum { NAMED_SOLVER_RANKS = 8 };

/* The core-seconds for all eigenvectors of a matrix; and the seconds that a grid of ranks takes for such
 * work. */
double dense_work(double order, bool is_complex);
double dense_shared_seconds(double work, double order, double ranks);

extern const TraceMethod dense_method;

#endif
