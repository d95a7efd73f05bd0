/* The time and memory that Chebyshev series in K = -beta H take, where K is a sum of Pauli words. */
#ifndef QIS_ENGINE_SPINS_SERIES_COSTS_H
#define QIS_ENGINE_SPINS_SERIES_COSTS_H

#include "engine/algorithms/kubo/kubo.h"
#include "engine/spins/workload.h"

/* The plan for a trace over every basis state if `is_exact`, and otherwise over the workload's random
 * vectors. */
Plan series_plan(const Workload *workload, bool is_exact);

/* The plan for the Hessian from random vectors of kubo.h. Only its sectors, `work` and `bytes` are set. */
Plan series_plan_kubo(const Workload *workload, const KuboJob *job);

#endif
