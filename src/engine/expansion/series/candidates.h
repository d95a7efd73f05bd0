/* Lists the candidate clusters of a linked-cluster series (series.h). They are the unsolved clusters whose
 * weights are estimated for the truncation error, and from which the next round of clusters to solve is
 * chosen. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_CANDIDATES_H
#define QIS_ENGINE_EXPANSION_SERIES_CANDIDATES_H

#include "engine/expansion/series/series.h"

/* If a solved cluster has |weight| <= NEGLIGIBLE_FRACTION * wanted accuracy, it is not grown by further
 * links. Its own weight then counts as the truncation error from all clusters that would grow from it. */
#define NEGLIGIBLE_FRACTION 1e-4

/* Updates the wanted accuracies in Series.goal, and lists as candidates the newly solved clusters enlarged by
 * one link or one loop. After the first round it also lists, for each short loop of the graph, the smallest
 * cluster that contains the loop. */
bool candidates_extend(Series *series, Error *error);

/* Lists as candidates the clusters that connect two symmetry-breaking terms, such as fields on distant sites.
 * Call decay_measure (evidence/decay.h) first. */
bool candidates_connect_sources(Series *series, Error *error);

#endif
