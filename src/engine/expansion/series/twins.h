/* Clusters with the same problem, however their sites are numbered, are solved once. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_TWINS_H
#define QIS_ENGINE_EXPANSION_SERIES_TWINS_H

#include "engine/expansion/series/series.h"

/* Once the pieces have their data. It forgets all twins, and sets the series' key. */
bool twins_open(Series *series, Error *error);

/* Sets the twin of a cluster that has been queued. */
bool twins_find(Series *series, uint32_t cluster, Error *error);

/* Gives a cluster the weights of its twin. */
bool twins_copy(Series *series, uint32_t cluster, Error *error);

#endif
