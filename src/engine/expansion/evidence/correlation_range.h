/* Estimates how far the correlations reach from each site, and the cluster weights of long loops, for the
 * truncation error of a linked-cluster series (series/series.h). Both follow from the measured factor by
 * which a correlation decays across each link, such as a bond (decay.h). */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATION_RANGE_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATION_RANGE_H

#include "engine/expansion/series/series.h"

/* Sets LongRange.correlation_range and LongRange.long_loop_weight from LongRange.decay. If a loop fits in a
 * cluster, its weight becomes that cluster's measured_loop_weight instead. */
bool correlation_range_find(Series *series, Error *error);

/* The accuracy that is wanted of the correlations at a site. */
double correlation_goal_at_site(const Series *series, int32_t site);

/* Records the weight of a loop through these sites as the expected weight of the smallest cluster that
 * contains them. If that cluster would be too large, the weight goes into LongRange.long_loop_weight. */
bool correlation_record_loop(Series *series, const SiteSet *sites, double weight, Error *error);

#endif
