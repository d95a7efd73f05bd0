/* Finds the short loops of bonds in which every chord is crossed by another. A chord that no other crosses
 * cuts a loop in two, and the fits of the two halves then add up to the fit of the whole. Crossing chords
 * do not cut it, so such a loop has a cluster weight of its own, as a chordless loop has (see
 * chordless_loops.h). Planar graphs have few of these loops. */
#ifndef QIS_MODEL_CLUSTERS_CROSSED_LOOPS_H
#define QIS_MODEL_CLUSTERS_CROSSED_LOOPS_H

#include "model/clusters/chordless_loops.h"

/* Visits those loops. The work for each bond is bounded. `correlation` has the correlation across each
 * link. */
bool crossed_loops_visit(const Graph *graph, const float *correlation, LoopVisitor visitor, Error *error);

#endif
