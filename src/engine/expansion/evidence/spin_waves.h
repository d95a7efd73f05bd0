/* Thermal spin waves (magnons) that extend beyond the small clusters of a linked-cluster expansion.
 *
 * A strong field or anisotropy may freeze every spin into the ground state of its single-site terms. An
 * excitation then lowers its energy by hopping between sites, down to the bottom of its band. In a small
 * cluster it is confined and has a larger gap, so the first cluster weights are exponentially small, and grow
 * with the cluster. The hopping of a single excitation, as in linear spin-wave theory without pair creation,
 * gives the density of the excitations and how far they travel. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_SPIN_WAVES_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_SPIN_WAVES_H

#include "engine/expansion/series/series.h"

/* Does nothing in a fit. In a simulation, estimates the cluster weight that spin waves cause in each ball of
 * sites round a frozen spin, and adds it to Cluster.measured_loop_weight. If the ball is too large or the
 * weight is small, the weight goes into LongRange.long_loop_weight instead. Sets LongRange.has_spin_waves if
 * some weight exceeds the wanted accuracy. */
bool spin_waves_find(Series *series, Error *error);

#endif
