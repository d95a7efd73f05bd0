#include "engine/dense/dense.h"

#include <math.h>

#include "engine/dense/traces.h"
#include "engine/spins/spins.h"
#include "linalg/eigensolvers/list.h"

/* Seconds on the reference core. */
static const double EIGENSOLVER_CUBE = 2.2e-10, EIGENSOLVER_SQUARE = 1e-7, COMPLEX_FACTOR = 3;

/* How much slower a distributed eigensolver is than its share of one core's. */
static const double SHARING_LOSS = 1.35;

double dense_work(double order, bool is_complex)
{
    return (EIGENSOLVER_CUBE * order + EIGENSOLVER_SQUARE) * order * order *
           (is_complex ? COMPLEX_FACTOR : 1);
}

/* Tridiagonalisation takes a few collectives for each column. */
double dense_shared_seconds(double work, double order, double ranks)
{
    return SHARING_LOSS * work / ranks + order * 8 * MESSAGE * log2(ranks);
}

static int clamp(int value, int least, int most)
{
    return value < least ? least : value > most ? most : value;
}

static Plan plan_walsh(const Workload *workload)
{
    const Frame *frame = &workload->algebra->frame;
    Plan plan = workload_sectors(workload, clamp(frame->bits, 0, 15));
    plan.is_classical = true;
    plan.remedy = "Use --engine expansion for local terms, or --engine typicality for a statistical trace";
    plan.work = ldexp(2e-8, frame->bits);
    plan.seconds = workload_shared(workload, plan.work, ldexp(1, plan.sector_bits));
    plan.bytes = BASE_BYTES;
    return plan;
}

static Plan plan_diagonalising(const Workload *workload)
{
    const Frame *frame = &workload->algebra->frame;
    const bool is_complex = !workload->algebra->is_real;
    const Eigensolver *named = workload->named_solver;
    Plan plan = workload_sectors(workload, named && named->is_distributed ? clamp(frame->bits, 3, 7)
                                                                          : clamp(frame->bits, 0, 3));
    plan.solver = named;
    plan.remedy = "Use more nodes, --engine chebyshev, --engine expansion for local terms, or --engine "
                  "typicality for a statistical trace";
    const double order = ldexp(1, plan.qubits), sectors = ldexp(1, plan.sector_bits),
                 parts = is_complex ? 2 : 1;
    if (!plan.solver) {
        const bool sector_each = sectors >= workload->ranks && order <= 2048;
        plan.solver = eigensolver_choose((size_t)order, sector_each ? 1 : workload->ranks);
    }
    plan.grid = plan.solver->is_distributed ? grid_shape((size_t)order, workload->ranks) : GRID_ALONE.shape;
    const double sharing = plan.grid.rows * plan.grid.columns;

    const double solving = dense_work(order, is_complex);
    const double measuring = order / DOUBLE_LANES * order * parts * workload->probe_groups * CACHED_ROW;
    plan.work = sectors * (solving + measuring + 1e-5);
    plan.seconds = plan.solver->is_distributed ? dense_shared_seconds(plan.work, sectors * order, sharing)
                                               : workload_shared(workload, plan.work, sectors);
    const double shares = is_complex ? plan.solver->complex_shares : plan.solver->real_shares;
    plan.bytes = BASE_BYTES + shares * 8 * parts * order * order / sharing;
    return plan;
}

static Plan plan_trace(const Workload *workload)
{
    const bool commutes = workload->algebra->frame.qubits == 0 && !workload->named_solver;
    Plan plan = commutes ? plan_walsh(workload) : plan_diagonalising(workload);
    plan.engine = "dense";
    return plan;
}

static bool trace_dense(const Trace *trace, ThermalSums *sums, Error *error)
{
    return (trace->plan->is_classical ? trace_by_walsh : trace_by_diagonalising)(trace, sums, error);
}

const Tracer tracer_dense = {.plan = plan_trace, .trace = trace_dense};

static bool cost(const Demand *demand, Plan *plan, Error *error)
{
    return spins_cost(&tracer_dense, demand, plan, error);
}

static bool open_engine(Engine *engine, Error *error)
{
    return spins_open(&tracer_dense, engine, error);
}

const EngineType engine_dense = {.name = "dense",
                                 .is_exact = true,
                                 .takes_eigensolver = true,
                                 .takes = spins_take,
                                 .cost = cost,
                                 .open = open_engine,
                                 .evaluate = spins_evaluate,
                                 .close = spins_close};
