/* Isomorphic clusters, which have the same problem up to the numbering of their sites, are solved only
 * once. The first of them in the queue is their representative, and the others copy its weights. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_ISOMORPHIC_H
#define QIS_ENGINE_EXPANSION_SERIES_ISOMORPHIC_H

#include "engine/expansion/series/series.h"

/* Hashes the links, forgets all representatives, and sets Series.key. The operators' data must be set. */
bool isomorphic_open(Series *series, Error *error);

/* Sets the representative of a cluster that has been queued. */
bool isomorphic_find_representative(Series *series, uint32_t cluster, Error *error);

/* Copies the weights of a cluster's representative to the cluster, operator by matching operator. */
bool isomorphic_copy_weights(Series *series, uint32_t cluster, Error *error);

#endif
