/* Finds the short loops of bonds in which every chord is crossed by another. A chord is a bond between two
 * sites that are not consecutive on the loop. A chord that no other crosses cuts a loop in two, and the
 * couplings fitted to the two halves then add up to those fitted to the whole. Crossing chords do not cut it,
 * so such a loop has a weight of its own in a linked-cluster expansion, as a chordless loop has (see
 * chordless_loops.h). Planar graphs have few of these loops. */
#ifndef QIS_MODEL_CLUSTERS_CROSSED_LOOPS_H
#define QIS_MODEL_CLUSTERS_CROSSED_LOOPS_H

#include "model/clusters/chordless_loops.h"

/* Calls the visitor for each short loop that has chords, all of which are crossed. The work for each bond is
 * bounded. `correlation` has the correlation across each link. */
bool crossed_loops_visit(const Graph *graph, const float *correlation, LoopVisitor visitor, Error *error);

#endif
