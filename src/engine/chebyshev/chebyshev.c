/* The `chebyshev` engine for spins 1/2: the exact trace without a matrix. For a Pauli word W and K = -beta H,
 * tr(W exp K) is the sum over the basis states i of <v|W|v>, where v = exp(K / 2)|i> comes from a Chebyshev
 * series. */
#include "engine/algorithms/thermal/series_trace.h"
#include "engine/dense/dense.h"
#include "engine/spins/series_costs.h"

/* Adds one unit of work to the trace: BLOCK_ROWS consecutive basis states of one sector. */
static bool trace_basis_states(void *context, size_t unit, Error *error)
{
    SeriesTrace *series = context;
    const size_t order = series->sector.order, first = unit * BLOCK_ROWS % order;
    return series_trace_select(series, unit * BLOCK_ROWS / order, error) &&
           series_trace_add(series, (Range){first, first + BLOCK_ROWS}, error);
}

/* Collective. Shares the basis states of all sectors among the ranks, and adds this rank's to trace->sums. */
static bool add_sums(const Trace *trace, Error *error)
{
    AT_SCOPE_END(series_trace_close) SeriesTrace series = {.trace = trace};
    const unsigned uses = PAULI_STEPS | PAULI_REACH | PAULI_TOTALS;
    return comm_agree(trace->comm, spins_open_sector(trace, COMM_ALONE, uses, &series.sector, error),
                      error) &&
           trace_share_units(trace, series.sector.sector_count * series.sector.order / BLOCK_ROWS,
                             trace_basis_states, &series, error);
}

static Plan plan_trace(const void *system)
{
    Plan plan = series_plan(&((const PauliSystem *)system)->workload, true);
    plan.engine = "chebyshev";
    return plan;
}

static const TraceMethod chebyshev_method = {.representation = &pauli_representation,
                                             .plan = plan_trace,
                                             .add_sums = add_sums,
                                             .is_series = true,
                                             .fallback = &dense_method};

const EngineType engine_chebyshev = {.name = "chebyshev",
                                     .is_exact = true,
                                     .takes = spins_check_problem,
                                     .cost = spins_cost,
                                     THERMAL_ENGINE(chebyshev_method)};
