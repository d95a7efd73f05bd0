/* Which clusters are solved next, and when to stop. No clock is read, so that every run decides alike. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_GROWTH_H
#define QIS_ENGINE_EXPANSION_SERIES_GROWTH_H

#include "engine/expansion/series/series.h"

/* Queues the sites and the hulls of the links. */
bool growth_start(Series *series, Error *error);

/* Once the queue is solved: estimates the truncation, and queues more clusters or ends the series. */
bool growth_advance(Series *series, Error *error);

/* The core-seconds that the clusters may take. */
double growth_budget(const Series *series);
double growth_budget_of(const ExpansionOptions *options, const Problem *problem);

/* What a queued cluster counts against those. */
double growth_work(const Series *series, uint32_t cluster);

#endif
