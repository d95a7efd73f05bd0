/* What tracing a magnet costs in each way. */
#ifndef QIS_ENGINE_BLOCKS_COSTS_H
#define QIS_ENGINE_BLOCKS_COSTS_H

#include "engine/algorithms/kubo/kubo.h"
#include "engine/schedule/schedule.h"
#include "model/blocks/magnet.h"

/* Whether the dense engine only sums over states. */
static inline bool costs_sum_states(const Magnet *magnet, const Demand *demand)
{
    return magnet->is_diagonal && !demand->options->solver;
}

/* Also deals out the sectors. Free the shares' pool. */
bool costs_of_dense(const Magnet *magnet, const Demand *demand, Plan *plan, SectorSchedule *shares,
                    Error *error);

/* `samples` is 0 for every basis vector. */
Plan costs_of_series(const Magnet *magnet, const Demand *demand, size_t samples);

/* The work and the bytes of a sampled Hessian, where K has this sum of absolute weights. */
Plan costs_of_kubo(const Magnet *magnet, const KuboJob *job, double norm);

/* The work of the Hessian from all eigenvectors. */
double costs_of_exact_hessian(const Magnet *magnet);

/* In the panels of a series, up to a common factor. */
double costs_of_sector(const SectorLabel *sector, size_t samples);

#endif
