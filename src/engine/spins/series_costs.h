/* The time and memory that Chebyshev series of Pauli words take. */
#ifndef QIS_ENGINE_SPINS_SERIES_COSTS_H
#define QIS_ENGINE_SPINS_SERIES_COSTS_H

#include "engine/algorithms/kubo/kubo.h"
#include "engine/spins/workload.h"

/* For a trace over every basis state if `is_exact`, and otherwise over the workload's random vectors. */
Plan series_plan(const Workload *workload, bool is_exact);

/* The sectors, the work and the bytes on a rank for the Hessian of kubo.h. */
Plan series_plan_kubo(const Workload *workload, const KuboJob *job);

#endif
