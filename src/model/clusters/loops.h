/* Loops without a chord. A loop adds a weight of which its parts may show no sign: classical spins on a tree,
 * or on a ladder, are solved exactly by bonds and plaquettes. That weight is near the product of the
 * correlations across all its links but the weakest. */
#ifndef QIS_MODEL_CLUSTERS_LOOPS_H
#define QIS_MODEL_CLUSTERS_LOOPS_H

#include "model/clusters/graph.h"

typedef struct {
    const uint32_t *links; /* only the first may be one that is observed */
    size_t count;
    double weight;
    bool is_closed;     /* else a search of paths.h has run out, and these are only the first of its links */
    bool joins_sources; /* it is a path between two that have a strength; see paths.h */
} Loop;

typedef bool LoopVisitor(void *context, const Loop *loop, Error *error);

/* Visits the shorter loops through each link, unless they weigh less than `least`. The work for a link is
 * bounded. A link's `strength` is the correlation across it. */
bool loops_visit(const Graph *graph, const float *strength, double least, LoopVisitor *visit, void *context,
                 Error *error);

#endif
