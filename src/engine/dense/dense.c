#include "engine/dense/dense.h"

#include <math.h>

#include "engine/dense/traces.h"
#include "linalg/eigensolvers/list.h"

/* On the cost model's reference core, all eigenvectors of a real n x n matrix take
 * EIGENSOLVER_CUBE n^3 + EIGENSOLVER_SQUARE n^2 seconds, and those of a complex one COMPLEX_FACTOR times as
 * long. */
static const double EIGENSOLVER_CUBE = 2.2e-10, EIGENSOLVER_SQUARE = 1e-7, COMPLEX_FACTOR = 3;

/* A distributed eigensolver on p ranks takes PARALLEL_OVERHEAD / p times as long as one core would, apart
 * from the latency of its messages. */
static const double PARALLEL_OVERHEAD = 1.35;

double dense_work(double order, bool is_complex)
{
    return (EIGENSOLVER_CUBE * order + EIGENSOLVER_SQUARE) * order * order *
           (is_complex ? COMPLEX_FACTOR : 1);
}

/* The second summand is the latency: tridiagonalisation takes a few collective calls for each column. */
double dense_shared_seconds(double work, double order, double ranks)
{
    return PARALLEL_OVERHEAD * work / ranks + order * 8 * MESSAGE_SECONDS * log2(ranks);
}

static int clamp(int value, int least, int most)
{
    return value < least ? least : value > most ? most : value;
}

/* The plan if all terms commute. The trace is then taken by Walsh-Hadamard transforms, without
 * diagonalising. */
static Plan plan_walsh(const Workload *workload)
{
    const Frame *frame = &workload->algebra->frame;
    Plan plan = workload_plan_sectors(workload, clamp(frame->bits, 0, 15));
    plan.is_classical = true;
    plan.work = ldexp(2e-8, frame->bits);
    workload_share_work(workload, plan.sectors, &plan);
    plan.bytes = BASE_BYTES;
    return plan;
}

/* Completes the plan for process grids of up to `ranks` ranks each, which diagonalise different sectors at
 * the same time. There are as many grids as the ranks allow, but no more than sectors. */
static Plan plan_on_grids(const Workload *workload, Plan plan, const Eigensolver *solver, int ranks)
{
    const double parts = plan.is_real ? 1 : 2, own_work = plan.work / plan.sectors;
    plan.solver = solver;
    plan.grid = solver->is_distributed ? grid_shape((size_t)plan.order, ranks) : GRID_ALONE.shape;
    const int sharing = plan.grid.rows * plan.grid.columns;
    plan.grids = (int)fmin(plan.sectors, floor((double)workload->ranks / sharing));
    plan.busy_ranks = plan.grids * sharing;
    const double seconds =
        solver->is_distributed ? dense_shared_seconds(own_work, plan.order, sharing) : own_work;
    plan.seconds = COLLECTIVES_SECONDS + ceil(plan.sectors / plan.grids) * seconds;
    plan.bytes = BASE_BYTES + (plan.is_real ? solver->real_peak_memory : solver->complex_peak_memory) * 8 *
                                  parts * plan.order * plan.order / sharing;
    return plan;
}

/* Chooses the eigensolver and the size of its process grids. Every size that a run with fewer ranks would try
 * is tried too, so the plan for more ranks is never slower. */
static Plan best_layout(const Workload *workload, Plan outline)
{
    const Eigensolver *named = workload->named_solver,
                      *shared_solver =
                          named ? named : eigensolver_choose((size_t)outline.order, workload->ranks);
    const int least = named && named->is_distributed ? clamp(workload->ranks, 1, NAMED_SOLVER_RANKS) : 1;
    Plan best = plan_on_grids(workload, outline, named ? named : &eigensolver_lapack, least);
    for (int rows = 1; shared_solver->is_distributed && rows * rows <= workload->ranks; rows++)
        for (int columns = rows; columns <= 2 * rows + 1 && rows * columns <= workload->ranks; columns++) {
            const Plan plan = rows * columns > least
                                  ? plan_on_grids(workload, outline, shared_solver, rows * columns)
                                  : best;
            best = workload_prefers(workload, &plan, &best) ? plan : best;
        }
    return best;
}

/* The plan for diagonalising every sector and measuring its eigenvectors. */
static Plan plan_diagonalising(const Workload *workload)
{
    const Frame *frame = &workload->algebra->frame;
    const Eigensolver *named = workload->named_solver;
    Plan plan = workload_plan_sectors(workload, named && named->is_distributed ? clamp(frame->bits, 3, 7)
                                                                               : clamp(frame->bits, 0, 3));
    plan.remedy = "more nodes";
    const double rows = plan.order * (plan.is_real ? 1 : 2);
    const double measuring =
        plan.order / DOUBLE_LANES * rows * workload->measured_flip_count * CACHED_ROW_SECONDS;
    plan.work = plan.sectors * (dense_work(plan.order, !plan.is_real) + measuring + 1e-5);
    return best_layout(workload, plan);
}

static Plan plan_trace(const void *system)
{
    const Workload *workload = &((const PauliSystem *)system)->workload;
    const bool commutes = workload->algebra->frame.qubits == 0 && !workload->named_solver;
    Plan plan = commutes ? plan_walsh(workload) : plan_diagonalising(workload);
    plan.engine = "dense";
    return plan;
}

static bool trace_dense(const Trace *trace, Error *error)
{
    return (trace->plan->is_classical ? trace_by_walsh : trace_by_diagonalising)(trace, error);
}

const TraceMethod dense_method = {
    .representation = &pauli_representation, .plan = plan_trace, .add_sums = trace_dense};

const EngineType engine_dense = {.name = "dense",
                                 .is_exact = true,
                                 .takes_eigensolver = true,
                                 .takes = spins_check_problem,
                                 .cost = spins_cost,
                                 THERMAL_ENGINE(dense_method)};
