/* Turns the measured decay factors of the links into the range of the correlations at each site, and into
 * the weights of long loops. Both enter the truncation error. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATION_RANGE_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATION_RANGE_H

#include "engine/expansion/series/series.h"

/* Sets LongRange.range and LongRange.long_loops from LongRange.decay. A loop that fits in a cluster
 * becomes the expected weight of that cluster instead. */
bool correlation_range_find(Series *series, Error *error);

/* The accuracy that is wanted of the correlations at a site. */
double correlation_goal_at_site(const Series *series, int32_t site);

/* Records the weight of a loop through these sites: as the expected weight of their convex hull, or as a
 * long loop if that hull is too large. */
bool correlation_record_loop(Series *series, const SiteSet *sites, double weight, Error *error);

#endif
