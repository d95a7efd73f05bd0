/* The vectors over which the trace of a sector is summed for kubo.h. At low temperature the weight lies in a
 * few eigenstates, which random vectors would sample with a large variance. So the trace is taken exactly
 * over an orthonormal basis that roughly spans those, and random vectors sample only the rest of the space
 * (Hutch++: Meyer, Musco, Musco and Woodruff, 2021). */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_TRACE_VECTORS_H
#define QIS_ENGINE_ALGORITHMS_KUBO_TRACE_VECTORS_H

#include "engine/algorithms/chebyshev.h"

typedef struct {
    Sector *sector;
    uint64_t seed;
    size_t exact_count, random_count; /* of the basis vectors, and of the random ones */
    double *basis;                    /* NULL if it is the sector's own basis, taken in full */
    ChebyshevSeries series;           /* of exp((K - top) / 2) */
    double *work;                     /* three vectors */
} TraceVectors;

/* There are at most `samples` vectors in all. Unless they span the sector, at most `most_exact` are basis
 * vectors.
 */
bool trace_vectors_open(TraceVectors *self, Sector *sector, size_t samples, size_t most_exact, uint64_t seed,
                        Pool *pool, Error *error);

/* Gives exp((K - top) / 2) times one of the vectors, of which the basis vectors come first. Returns false if
 * an eigenvalue proves to lie outside the sector's bounds. */
bool trace_vectors_thermal(const TraceVectors *self, size_t index, double *vector);

/* A recurrence on a copy of the vector, in the work vectors. The caller adds what becomes of the T_n v. */
ChebyshevRecurrence trace_vectors_recurrence(const TraceVectors *self, const double *vector, size_t degree);

#endif
