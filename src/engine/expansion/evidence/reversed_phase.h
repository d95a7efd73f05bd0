/* In an ordered phase a fit sees only the few spins that point against the order. It may then converge to
 * couplings for which that phase is merely metastable, and no cluster would show it. Time reversal keeps the
 * entropy, so the phase with all spins reversed has the relative weight exp(-2 sum of lambda <F>), over the
 * terms that it turns round. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_REVERSED_PHASE_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_REVERSED_PHASE_H

#include "engine/expansion/series/series.h"

/* Sets Component.reversed_weight, for each component of a fit whose spins are polarised. */
void reversed_phase_weigh(Series *series);

#endif
