/* Finds the loops without a chord, where a chord is a link between two sites that are not consecutive on
 * the loop. A cluster that closes a loop has a weight of which its subclusters may show no sign: classical
 * spins on a tree, or on a ladder, are solved exactly by bonds and plaquettes. That weight is about the
 * product of the correlations across all links of the loop except the weakest. */
#ifndef QIS_MODEL_CLUSTERS_LOOPS_H
#define QIS_MODEL_CLUSTERS_LOOPS_H

#include "model/clusters/graph.h"

/* A loop, or a path between symmetry-breaking terms (see source_paths.h), with its expected cluster
 * weight. */
typedef struct {
    const uint32_t *links; /* all are links of the Hamiltonian, except perhaps the first */
    size_t count;
    double weight;
    /* false if the search for a path was cut short, so that these are only its first links */
    bool is_closed;
    bool joins_sources; /* it is a path between two symmetry-breaking terms of the Hamiltonian */
} Loop;

typedef bool LoopVisitor(void *context, const Loop *loop, Error *error);

/* Visits the shorter chordless loops through each link. The work for each link is bounded. */
bool loops_visit(const Graph *graph, const float *strength, double least, LoopVisitor *visit, void *context,
                 Error *error);

#endif
