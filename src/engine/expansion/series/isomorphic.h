/* Isomorphic clusters, which have the same problem up to the numbering of their sites, are solved only
 * once. The first of them in the queue is their representative, and the others copy its weights. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_ISOMORPHIC_H
#define QIS_ENGINE_EXPANSION_SERIES_ISOMORPHIC_H

#include "engine/expansion/series/series.h"

/* Prepares the search for isomorphic clusters: hashes the operators on each link (set of sites), forgets all
 * representatives, and sets Series.job_hash. The coefficients or measured values in LinkOperators.data must
 * be set. */
bool isomorphic_open(Series *series, Error *error);

/* Sets Cluster.representative for a cluster that has been queued. It is the cluster itself if no isomorphic
 * one was queued before. */
bool isomorphic_find_representative(Series *series, uint32_t cluster, Error *error);

/* Copies the cluster weights of a cluster's representative to the cluster. Each operator gets the weight of
 * the operator that corresponds to it in the representative. */
bool isomorphic_copy_weights(Series *series, uint32_t cluster, Error *error);

#endif
