/* Measures how connected correlations decay, in compact patches of sites that cover the system and are solved
 * exactly.
 *
 * The weights of a linked-cluster series cannot show this decay: a symmetry may make them zero, and a
 * weak field may make them small, however far the correlations reach. The result is a decay factor q for each
 * link (a bond, or the sites of any other operator), such that the product of the factors along a path is the
 * correlation between its ends. On a uniform chain, q = exp(-1 / correlation length). */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_DECAY_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_DECAY_H

#include "engine/expansion/series/series.h"

/* Collective. Sets LongRange.decay, the factor q of each link. A simulation uses the given Hamiltonian, and a
 * fit uses the couplings found so far. */
bool decay_measure(Series *series, Error *error);

#endif
