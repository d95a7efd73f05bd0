/* The vectors over which the trace of a sector is summed for the Hessian of kubo.h. At low temperature the
 * Boltzmann weight lies in a few eigenstates of K = -beta H, which random vectors would sample with a large
 * variance. So the trace is taken exactly over some orthonormal vectors that roughly span those eigenstates,
 * the exact basis. Random vectors sample only the rest of the space (Hutch++: Meyer, Musco, Musco and
 * Woodruff, 2021). */
#ifndef QIS_ENGINE_ALGORITHMS_KUBO_TRACE_VECTORS_H
#define QIS_ENGINE_ALGORITHMS_KUBO_TRACE_VECTORS_H

#include "engine/algorithms/chebyshev.h"

typedef struct {
    Sector *sector;
    uint64_t seed;
    size_t exact_count, random_count; /* the numbers of vectors in the exact basis, and of random vectors */
    double *basis; /* the exact basis, vector by vector; NULL if it is all of the sector's basis states */
    ChebyshevSeries series; /* the Chebyshev expansion of exp((K - top) / 2); top bounds K's spectrum */
    double *work;           /* scratch space for three vectors */
} TraceVectors;

/* Chooses at most `samples` vectors. A sector of dimension <= samples is traced over all its basis states. A
 * larger sector gets an exact basis of min(most_exact, samples / 2) vectors if a few eigenstates carry much
 * of its Boltzmann weight, and otherwise none. The remaining vectors are random. */
bool trace_vectors_open(TraceVectors *self, Sector *sector, size_t samples, size_t most_exact, uint64_t seed,
                        Pool *pool, Error *error);

/* Sets `vector` to exp((K - top) / 2) times trace vector number `index`; those of the exact basis come first.
 * Returns false if an eigenvalue proves to lie outside the sector's spectral bounds. */
bool trace_vectors_make_thermal(const TraceVectors *self, size_t index, double *vector);

/* Returns a Chebyshev recurrence that starts from a copy of `vector`, and runs in self->work. The caller
 * still has to set its `coefficients` and `sum`, or its `visit`. */
ChebyshevRecurrence trace_vectors_recurrence(const TraceVectors *self, const double *vector, size_t degree);

#endif
