/* Finds the operators of a series that break a rotation by pi or time reversal, such as fields. They are
 * the sources between which model/clusters/source_paths.h finds paths. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_SOURCES_H
#define QIS_ENGINE_EXPANSION_SERIES_SOURCES_H

#include "engine/expansion/series/series.h"
#include "model/clusters/source_paths.h"

/* Finds whether the effect of a source can propagate, which needs a site that no fitted field screens. The
 * first round of clusters must have been solved. */
bool sources_can_propagate(const Series *series, bool *can_propagate, Error *error);

/* Visits the paths between sources, and those from observed products on distant sites. The decay of
 * correlations must have been measured. */
bool sources_visit_paths(const Series *series, LoopVisitor visitor, Error *error);

/* The magnitude of the expectation value that operator p would have by itself, relative to its bound: tanh
 * of its coefficient. It is 0 for an operator that is only observed. */
double sources_strength(const Series *series, size_t p);

#endif
