/* Finds the sources of a linked-cluster series: the operators, such as fields, that change sign under a spin
 * rotation by pi or under time reversal. model/clusters/source_paths.h finds the paths between them. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_SOURCES_H
#define QIS_ENGINE_EXPANSION_SERIES_SOURCES_H

#include "engine/expansion/series/series.h"
#include "model/clusters/source_paths.h"

/* Finds whether the effect of a source can travel along bonds in a fit. A site whose field is fitted to a
 * fixed value blocks that effect, so some coupled site must lack such a field. The first round of clusters
 * must have been solved. */
bool sources_can_propagate(const Series *series, bool *can_propagate, Error *error);

/* Calls the visitor for each path between two sources. An operator that is only observed may act on distant
 * sites; the visitor also gets the paths that link those sites to one another or to a source. Call
 * decay_measure (evidence/decay.h) first. */
bool sources_visit_paths(const Series *series, LoopVisitor visitor, Error *error);

/* The strength of operator p, from 0 to 1: tanh |coefficient in -beta H|, which is the relative size of the
 * expectation value that the operator would have by itself. For a fitted term it is at least the relative
 * size of the measured value. It is 0 for an operator that is only observed. */
double sources_strength(const Series *series, size_t p);

#endif
