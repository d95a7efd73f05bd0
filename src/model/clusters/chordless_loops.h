/* Finds the loops without a chord in the interaction graph. A link is a set of sites on which an operator
 * acts (graph.h), and a chord is a link between two sites that are not consecutive on the loop. In a
 * linked-cluster expansion, a cluster that closes a loop has a weight of which its subclusters may show no
 * sign: classical spins on a tree, or on a ladder, are solved exactly by bonds and plaquettes. That weight is
 * about the product of the correlations across all links of the loop except the weakest. */
#ifndef QIS_MODEL_CLUSTERS_CHORDLESS_LOOPS_H
#define QIS_MODEL_CLUSTERS_CHORDLESS_LOOPS_H

#include <math.h>

#include "model/clusters/graph.h"

/* A loop, or a path between symmetry-breaking terms (see source_paths.h), with its expected cluster
 * weight. */
typedef struct {
    const uint32_t *links; /* all are links of the Hamiltonian, except perhaps the first */
    size_t count;          /* the number of links */
    double weight;         /* the cluster weight that the loop is expected to cause */
    /* False if the search for a path was cut short, so that these are only its first links. */
    bool is_complete;
    bool joins_sources; /* it is a path between two symmetry-breaking terms of the Hamiltonian */
} WeightedLoop;

/* Takes one more factor into a running product that leaves out the smallest factor. `weakest` is the smallest
 * factor so far. Both `product` and `weakest` must begin as 1. */
static inline void loop_weight_multiply(double *product, double *weakest, double factor)
{
    *product *= fmax(factor, *weakest);
    *weakest = fmin(factor, *weakest);
}

/* The callback that a search calls for each loop or path that it finds. */
typedef struct {
    bool (*visit)(void *context, const WeightedLoop *loop, Error *error);
    void *context;
    double least_weight; /* loops of a smaller weight are not visited */
} LoopVisitor;

/* Calls the visitor for the chordless loops through each link, shortest first. Long loops may be missed,
 * since the work for each link is limited. correlation[link] is the correlation between the link's sites. */
bool chordless_loops_visit(const Graph *graph, const float *correlation, LoopVisitor visitor, Error *error);

#endif
