/* What reaches a site from beyond the clusters, by the measured decay of correlations. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_FAR_EFFECTS_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_FAR_EFFECTS_H

#include "engine/expansion/series/series.h"

/* From Series.evidence.decay, sets the rest of the evidence. A loop that a cluster could hold becomes that
 * cluster's expected weight instead. */
bool far_effects_find(Series *series, Error *error);

/* The accuracy that is wanted of the correlations at a site. */
double far_effects_goal(const Series *series, int32_t site);

/* Takes note of a loop through these sites. */
bool far_effects_note(Series *series, const SiteSet *sites, double weight, Error *error);

#endif
