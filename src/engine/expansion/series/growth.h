/* Which clusters are solved next, and when to stop. No clock is read, so that every run decides alike. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_GROWTH_H
#define QIS_ENGINE_EXPANSION_SERIES_GROWTH_H

#include "engine/expansion/series/series.h"

/* Queues the sites and the hulls of the links. */
bool growth_start(Series *series, Error *error);

/* Collective. Once the queue is solved: estimates the truncation, and queues more clusters or ends the
 * series. Before it would first end, it measures the decay of correlations, and judges again. */
bool growth_advance(Series *series, Error *error);

/* What a queued cluster counts against the budget. */
double growth_work(const Series *series, uint32_t cluster);

#endif
