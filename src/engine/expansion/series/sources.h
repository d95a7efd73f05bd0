/* The pieces of a series that break a symmetry, for model/clusters/paths.h. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_SOURCES_H
#define QIS_ENGINE_EXPANSION_SERIES_SOURCES_H

#include "engine/expansion/series/series.h"
#include "model/clusters/paths.h"

/* Once the sites and links are solved: whether a site that no fitted field screens can pass on a source's
 * effect. */
bool sources_can_pass(const Series *series, bool *can_pass, Error *error);

/* Once the decay of correlations has been measured. */
bool sources_visit(Series *series, double least, LoopVisitor *visit, Error *error);

/* The value that a piece would have by itself, over its bound. */
double sources_strength(const Series *series, size_t p);

#endif
