/* Short loops of bonds whose chords all cross one another. A chord that no other crosses cuts a loop in two,
 * and the fits of the two halves then add up to that of the whole. Crossing chords do not, so such a loop has
 * a weight of its own, like one without a chord (see loops.h). Graphs that can be drawn in a plane have few
 * of them. */
#ifndef QIS_MODEL_CLUSTERS_CROSSED_LOOPS_H
#define QIS_MODEL_CLUSTERS_CROSSED_LOOPS_H

#include "model/clusters/loops.h"

/* As loops_visit. */
bool crossed_loops_visit(const Graph *graph, const float *strength, double least, LoopVisitor *visit,
                         void *context, Error *error);

#endif
