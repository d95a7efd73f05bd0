/* The time and memory that Chebyshev series in K = -beta H take, where K is a sum of Pauli words. */
#ifndef QIS_ENGINE_SPINS_SERIES_COSTS_H
#define QIS_ENGINE_SPINS_SERIES_COSTS_H

#include "engine/algorithms/kubo/kubo.h"
#include "engine/spins/workload.h"

/* Estimates the time and memory of a trace by Chebyshev series, and lays out its work. The trace runs over
 * every basis state if `is_exact`, and otherwise over workload->samples random vectors. */
Plan series_plan(const Workload *workload, bool is_exact);

/* Estimates the cost of the Hessian from random vectors (engine/algorithms/kubo/kubo.h). The plan has the
 * number and size of the sectors, `work` and `bytes`, but no `seconds`. */
Plan series_plan_kubo(const Workload *workload, const KuboJob *job);

#endif
