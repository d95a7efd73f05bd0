/* Which clusters are kept in view without being solved. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_FORESIGHT_H
#define QIS_ENGINE_EXPANSION_SERIES_FORESIGHT_H

#include "engine/expansion/series/series.h"

/* A cluster with less than this of the goal is not grown, and its own weight stands for all that would
 * follow. */
#define NEGLIGIBLE 1e-4

/* Sets the goals. Foresees the clusters that one more link or ring makes of the newly solved ones, and at
 * first the hulls of loops. */
bool foresight_widen(Series *series, Error *error);

/* Foresees the clusters that would join terms which break a symmetry, once the decay has been measured. */
bool foresight_join_sources(Series *series, Error *error);

#endif
