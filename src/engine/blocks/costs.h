/* The time and memory of each way to take a thermal trace in the blocks of total Sz and of permutations. */
#ifndef QIS_ENGINE_BLOCKS_COSTS_H
#define QIS_ENGINE_BLOCKS_COSTS_H

#include "engine/algorithms/kubo/kubo.h"
#include "engine/schedule/schedule.h"
#include "model/blocks/magnet.h"

/* The plan for diagonalising. This also assigns the sectors to ranks; the caller frees the schedule's
 * pool. */
bool costs_of_dense(const Magnet *magnet, const Demand *demand, Plan *plan, SectorSchedule *schedule,
                    Error *error);

/* The plan for a Chebyshev series on `samples` random vectors, or on every basis state if `samples` is 0. */
Plan costs_of_series(const Magnet *magnet, const Demand *demand, size_t samples);

/* Estimates the cost of the Hessian from random vectors (engine/algorithms/kubo/kubo.h). The plan has `work`
 * and `bytes`, but no `seconds`. `norm` is the sum of the absolute values of the coefficients of K = -beta
 * H. */
Plan costs_of_kubo(const Magnet *magnet, const KuboJob *job, double norm);

/* The core-seconds to compute the Hessian from all eigenvectors, not counting the diagonalisation. */
double costs_of_exact_hessian(const Magnet *magnet);

/* The cost of a Chebyshev series in one sector, in arbitrary units, for sharing the sectors among the
 * ranks. */
double relative_cost_of_sector(const SectorLabel *sector, size_t samples);

#endif
