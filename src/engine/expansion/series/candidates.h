/* Lists the candidate clusters: the unsolved clusters whose weights are estimated for the truncation
 * error, and from which the next round is chosen. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_CANDIDATES_H
#define QIS_ENGINE_EXPANSION_SERIES_CANDIDATES_H

#include "engine/expansion/series/series.h"

/* A cluster whose weight is below this fraction of the wanted accuracy is not grown. Its own weight then
 * stands for the weights of all clusters that would grow from it. */
#define NEGLIGIBLE_SHARE 1e-4

/* Sets Series.goal, and lists the candidates that one more link or loop makes of the newly solved
 * clusters. After the first round it also lists the convex hulls of the graph's loops. */
bool candidates_extend(Series *series, Error *error);

/* Lists the candidates that would connect symmetry-breaking terms. The decay of correlations must have
 * been measured. */
bool candidates_join_sources(Series *series, Error *error);

#endif
