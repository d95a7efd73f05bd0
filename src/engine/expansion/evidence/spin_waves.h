/* Thermal spin waves (magnons) that the small clusters cannot hold.
 *
 * A strong field or anisotropy may freeze every spin into the ground state of its single-site terms. An
 * excitation then lowers its energy by hopping between sites, down to the bottom of its band. In a small
 * cluster it is confined and has a larger gap, so the first cluster weights are exponentially small, and grow
 * with the cluster. Linear spin-wave theory gives the density of the excitations and how far they travel. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_SPIN_WAVES_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_SPIN_WAVES_H

#include "engine/expansion/series/series.h"

/* In a simulation, gives the compact clusters round each frozen spin the weight that its excitations should
 * have there (Cluster.measured_loop_weight), and sets LongRange.has_spin_waves if any of them matters. */
bool spin_waves_find(Series *series, Error *error);

#endif
