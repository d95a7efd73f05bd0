/* Estimates how far the correlations reach from each site, and the cluster weights of long loops, for the
 * truncation error of a linked-cluster series (series/series.h). Both follow from the measured factor by
 * which a correlation decays across each link, such as a bond (decay.h). */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATION_RANGE_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATION_RANGE_H

#include "engine/expansion/series/series.h"

/* Sets each site's correlation range (LongRange.correlation_range), and records the expected weights of the
 * long loops through the site, as correlation_record_loop does. LongRange.decay must have been measured. */
bool correlation_range_find(Series *series, Error *error);

/* The accuracy that is wanted of the correlations at a site: the tightest accuracy that any result at that
 * site calls for. */
double correlation_goal_at_site(const Series *series, int32_t site);

/* Records the weight of a loop through these sites as the expected weight of the smallest cluster that
 * contains them. If that cluster would be too large, the weight goes into LongRange.long_loop_weight. */
bool correlation_record_loop(Series *series, const SiteSet *sites, double weight, Error *error);

#endif
