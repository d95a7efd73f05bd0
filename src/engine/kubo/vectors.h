/* The vectors over which a sector's trace is summed. A cold state has its weight in a few levels, which
 * random vectors would meet with a large variance. So an orthonormal basis for about those is taken whole,
 * and the random vectors stand for the rest (Hutch++: Meyer, Musco, Musco and Woodruff, 2021). */
#ifndef QIS_ENGINE_KUBO_VECTORS_H
#define QIS_ENGINE_KUBO_VECTORS_H

#include "engine/kubo/sector.h"
#include "engine/sparse/series.h"

typedef struct {
    const KuboSector *sector;
    uint64_t seed;
    size_t whole, random; /* their numbers */
    double *basis;        /* NULL if it is that of the rows */
    ChebyshevSeries series;
    double *work; /* three vectors */
} TraceVectors;

/* At most `samples` in all, of which the basis has at most `most_whole`. */
bool trace_vectors_open(TraceVectors *self, const KuboSector *sector, size_t samples, size_t most_whole,
                        uint64_t seed, Pool *pool, Error *error);

/* exp((K - top) / 2) times one of them, where the whole ones come first. False if a level proves to lie
 * outside the sector's bounds. */
bool trace_vectors_thermal(const TraceVectors *self, size_t index, double *vector);

/* Calls `visit` with T_n(x) times the vector, for n up to the degree. It uses the work vectors, and returns
 * as the above. */
typedef void ChebyshevVisitor(void *context, size_t n, const double *image);
bool trace_vectors_recur(const TraceVectors *self, const double *vector, size_t degree,
                         ChebyshevVisitor *visit, void *context);

#endif
