/* Measures how correlations decay, in compact patches that cover the system and are solved exactly.
 *
 * The weights of the clusters cannot show this: a symmetry may make them zero, and a weak field small,
 * however far the correlations reach. The result is a decay factor q for each link, such that the product of
 * the factors along a path is the correlation between its ends. On a uniform chain q = exp(-1 / correlation
 * length). */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_DECAY_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_DECAY_H

#include "engine/expansion/series/series.h"

/* Collective. Sets Series.evidence.decay, for the Hamiltonian that is given or that the clusters so far have
 * found. */
bool decay_measure(Series *series, Error *error);

#endif
