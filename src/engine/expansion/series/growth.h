/* Grows a linked-cluster series in rounds: chooses the clusters to solve next, and decides when to stop.
 * Work is counted by a cost model and no clock is read, so every run makes the same decisions. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_GROWTH_H
#define QIS_ENGINE_EXPANSION_SERIES_GROWTH_H

#include "engine/expansion/series/series.h"

/* Queues the first round of clusters: the single sites, and the smallest cluster that contains each link,
 * which is the set of sites on which an operator acts. Ends the series if that round costs too much. */
bool growth_start(Series *series, Error *error);

/* Collective. Call it when all queued clusters are solved. It estimates the truncation errors, and then
 * queues more clusters or ends the series. The first time that the series would end, it measures the decay of
 * correlations, revises the truncation errors, and decides again. */
bool growth_advance(Series *series, Error *error);

/* The core-seconds that a queued cluster counts against the budget: the cost of solving it, or only of
 * copying its weights if an isomorphic cluster is solved in its place. */
double growth_cluster_cost(const Series *series, uint32_t cluster);

#endif
