/* The Boltzmann weight of the phase with all spins reversed, which no cluster of a linked-cluster expansion
 * sees. In an ordered phase a fit sees only the few spins that point against the order. It may then converge
 * to couplings for which the measured phase is merely metastable. Time reversal preserves the entropy, so the
 * reversed phase has the relative weight exp(-2 sum of lambda_j <F_j>), summed over the terms F_j that are
 * odd under time reversal. lambda_j is the coefficient of F_j in -beta H. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_REVERSED_PHASE_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_REVERSED_PHASE_H

#include "engine/expansion/series/series.h"

/* In a fit, sets SeriesComponent.reversed_weight for each connected component. It is 0 unless the spins
 * are polarised. */
void reversed_phase_find_weights(Series *series);

#endif
