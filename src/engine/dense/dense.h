/* The dense engine for spins, which other engines may fall back on. */
#ifndef QIS_ENGINE_DENSE_DENSE_H
#define QIS_ENGINE_DENSE_DENSE_H

#include "engine/spins/spins.h"

/* A distributed eigensolver that is named gets a grid of all ranks, up to so many, even if that is slower. */
enum { NAMED_GRID = 8 };

/* Core-seconds for all eigenvectors of a matrix, and the seconds that a grid takes for some such work. */
double dense_work(double order, bool is_complex);
double dense_shared_seconds(double work, double order, double ranks);

extern const TraceMethod dense_method;

#endif
