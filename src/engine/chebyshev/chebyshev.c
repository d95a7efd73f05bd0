/* The engine chebyshev for Pauli words: the exact trace without a matrix. tr(W exp K) is the sum over the
 * basis states i of <v|W|v>, where v = exp(K / 2)|i> comes from a Chebyshev series. */
#include "engine/algorithms/thermal/series_trace.h"
#include "engine/dense/dense.h"
#include "engine/spins/series_costs.h"

/* A unit of work is BLOCK_ROWS consecutive basis states of one sector. */
static bool trace_basis_states(void *context, size_t unit, Error *error)
{
    SeriesTrace *series = context;
    const size_t order = series->sector.order, first = unit * BLOCK_ROWS % order;
    return series_trace_select(series, unit * BLOCK_ROWS / order, error) &&
           series_trace_add(series, (Range){first, first + BLOCK_ROWS}, error);
}

static bool add_sums(const Trace *trace, ThermalSums *sums, Error *error)
{
    AT_SCOPE_END(series_trace_close) SeriesTrace series = {.trace = trace, .sums = sums};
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
    plan.remedy = "Use --engine expansion for local terms, or --engine typicality for a statistical trace";
    return plan;
}

static const TraceMethod chebyshev_method = {
    .plan = plan_trace, .add_sums = add_sums, .is_series = true, .fallback = &dense_method};

static bool cost(const Demand *demand, Plan *plan, Error *error)
{
    return spins_cost(&chebyshev_method, demand, plan, error);
}

static bool open_engine(Engine *engine, Error *error)
{
    return thermal_open(engine, &pauli_representation, &chebyshev_method, error);
}

const EngineType engine_chebyshev = {.name = "chebyshev",
                                     .is_exact = true,
                                     .takes = spins_check_problem,
                                     .cost = cost,
                                     .open = open_engine,
                                     .evaluate = thermal_evaluate,
                                     .close = thermal_close};
