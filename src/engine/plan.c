#include "engine/plan.h"

#include "base/host.h"
#include "base/text.h"
#include "base/vector.h"
#include "model/correlators.h"

/* Seconds on the reference core. */
static const double EIGENSOLVER_CUBE = 2.2e-10, EIGENSOLVER_SQUARE = 1e-7, COMPLEX_FACTOR = 3;
static const double CACHED_ROW = 0.7e-9, UNCACHED_ROW = 1.3e-9, MESSAGE = 2e-6;

/* How much slower a distributed eigensolver is than its share of one core's, and how much quicker a coarse
 * series is for running partly in single precision. */
static const double SHARING_LOSS = 1.35, COARSE_GAIN = 1.4;

/* The program, its libraries and MPI's buffers. */
static const double BASE_BYTES = 26e6;

/* A quicker evaluation is not worth giving up the dense engine's exact Hessian for. */
static const double NEGLIGIBLE_WORK = 0.015;
static const double LONGEST_UNASKED_SECONDS = 7200;

static int clamp(int value, int least, int most)
{
    return value < least ? least : value > most ? most : value;
}

/* The size of K's weights at the solution if the terms were independent. */
static double expected_norm(const Problem *problem)
{
    double norm = problem->prior.count ? problem->beta * term_bound(&problem->prior, 0) : 0;
    for (size_t j = 0; j < problem->count; j++) {
        const double bound = term_bound(&problem->terms, j), target = problem->targets[j];
        if (problem->task == TASK_SIMULATE)
            norm += problem->beta * fabs(target) * bound;
        else if (bound > 0)
            norm += atanh(fmin(fabs(target - term_identity(&problem->terms, j)) / bound, 0.99)) *
                    sqrt((double)(problem->terms.start[j + 1] - problem->terms.start[j]));
    }
    return norm;
}

bool workload_of(Workload *workload, const Problem *problem, const Algebra *algebra,
                 const EngineOptions *options, int ranks, Error *error)
{
    SCOPED_POOL(scratch);
    Stencil outline;
    TRY(stencil_outline(&outline, &scratch, algebra->set.words, algebra->active, algebra->frame.qubits,
                        !algebra->is_real, error));
    const double groups = (double)outline.group_count;
    const bool is_fit = problem->task != TASK_SIMULATE;
    /* Some of a fit's evaluations measure the products of all pairs of terms. */
    const double pairs =
        is_fit && correlators_affordable(algebra) != CURVATURE_NONE ? groups * groups / 4 : 0;
    *workload = (Workload){.algebra = algebra,
                           .named_solver = options->solver,
                           .ranks = ranks,
                           .groups = groups,
                           .probe_groups = fmin(groups + pairs, (double)outline.rows),
                           .norm = expected_norm(problem),
                           .accuracy = is_fit ? 1e-4 : 0,
                           .samples = 1};
    return true;
}

static void set_bits(Plan *plan, const Frame *frame, int qubits)
{
    plan->qubits = qubits;
    plan->sector_bits = frame->bits > qubits ? frame->bits - qubits : 0;
}

static double shared(double work, double units, int ranks)
{
    return work / units * ceil(units / ranks) + 10 * MESSAGE * log2(ranks);
}

static Plan plan_walsh(const Workload *workload)
{
    const Frame *frame = &workload->algebra->frame;
    Plan plan = {.kind = ENGINE_DENSE, .is_classical = true};
    set_bits(&plan, frame, clamp(frame->bits, 0, 15));
    plan.work = ldexp(2e-8, frame->bits);
    plan.seconds = shared(plan.work, ldexp(1, plan.sector_bits), workload->ranks);
    plan.bytes = BASE_BYTES;
    return plan;
}

static Plan plan_dense(const Workload *workload)
{
    const Frame *frame = &workload->algebra->frame;
    const bool is_complex = !workload->algebra->is_real;
    Plan plan = {.kind = ENGINE_DENSE, .solver = workload->named_solver};
    const int least =
        plan.solver && plan.solver->is_distributed ? clamp(frame->bits, 3, 7) : clamp(frame->bits, 0, 3);
    set_bits(&plan, frame, clamp(frame->qubits, least, FRAME_MAX_BITS));
    const double order = ldexp(1, plan.qubits), sectors = ldexp(1, plan.sector_bits),
                 parts = is_complex ? 2 : 1;
    if (!plan.solver) {
        const bool sector_each = sectors >= workload->ranks && order <= 2048;
        plan.solver = eigensolver_choose((size_t)order, sector_each ? 1 : workload->ranks);
    }
    plan.grid = plan.solver->is_distributed ? grid_shape((size_t)order, workload->ranks) : GRID_ALONE.shape;
    const double sharing = plan.grid.rows * plan.grid.columns;

    const double solving =
        (EIGENSOLVER_CUBE * order + EIGENSOLVER_SQUARE) * order * order * (is_complex ? COMPLEX_FACTOR : 1);
    const double measuring = order / DOUBLE_LANES * order * parts * workload->probe_groups * CACHED_ROW;
    plan.work = sectors * (solving + measuring + 1e-5);
    /* Tridiagonalisation takes a few collectives for each column. */
    plan.seconds = plan.solver->is_distributed
                       ? SHARING_LOSS * plan.work / sharing + sectors * order * 8 * MESSAGE * log2(sharing)
                       : shared(plan.work, sectors, workload->ranks);
    const double shares = is_complex ? plan.solver->complex_shares : plan.solver->real_shares;
    plan.bytes = BASE_BYTES + shares * 8 * parts * order * order / sharing;
    return plan;
}

/* The degree at which the Bessel coefficients of exp(K / 2) fall below the accuracy. */
static double series_degree(const Workload *workload)
{
    const double rate = 0.35 * workload->norm, digits = 3 - log(fmax(workload->accuracy, 1e-14));
    return sqrt(2 * rate * digits) + digits / 4;
}

static Plan plan_series(EngineKind kind, const Workload *workload)
{
    const Algebra *algebra = workload->algebra;
    Plan plan = {.kind = kind, .samples = workload->samples};
    set_bits(&plan, &algebra->frame, clamp(algebra->frame.qubits, BLOCK_BITS, FRAME_MAX_BITS));
    const double rows = ldexp(algebra->is_real ? 1 : 2, plan.qubits), sectors = ldexp(1, plan.sector_bits);
    const bool is_exact = kind == ENGINE_CHEBYSHEV;
    const double vectors = is_exact ? ldexp(1, plan.qubits) : (double)workload->samples;
    const double panels =
        vectors / (is_exact ? DOUBLE_LANES * (workload->accuracy >= 1e-4 ? COARSE_GAIN : 1) : SINGLE_LANES);
    const double row_seconds = rows * ROW_BYTES > 1e6 ? UNCACHED_ROW : CACHED_ROW;
    const double probing = is_exact ? workload->probe_groups : 4 * workload->probe_groups;
    const double per_panel =
        rows * row_seconds * (series_degree(workload) * (workload->groups + 3) + probing);
    plan.work = sectors * (panels * per_panel + 25 * rows * workload->groups * 1e-9 + 1e-4);
    plan.seconds = shared(plan.work, sectors * ceil(vectors / BLOCK_ROWS), workload->ranks);
    plan.bytes = BASE_BYTES +
                 rows * (3 * ROW_BYTES + (workload->groups + (is_exact ? workload->probe_groups : 0)) / 4);
    return plan;
}

Plan plan_for(EngineKind kind, const Workload *workload)
{
    if (kind != ENGINE_DENSE)
        return plan_series(kind, workload);
    return workload->algebra->frame.qubits == 0 && !workload->named_solver ? plan_walsh(workload)
                                                                           : plan_dense(workload);
}

static bool can_index(const Plan *plan, const Workload *workload)
{
    return !plan->solver ||
           eigensolver_can_index(plan->solver,
                                 ldexp(1, 2 * plan->qubits) / (plan->grid.rows * plan->grid.columns),
                                 !workload->algebra->is_real);
}

bool plan_fits(const Plan *plan, const Workload *workload, double memory)
{
    return plan->bytes <= memory && can_index(plan, workload);
}

Plan plan_choose(EngineKind kind, const Workload *workload, double memory)
{
    if (kind != ENGINE_AUTO)
        return plan_for(kind, workload);
    const Plan dense = plan_for(ENGINE_DENSE, workload), series = plan_for(ENGINE_CHEBYSHEV, workload);
    const bool is_better = dense.is_classical || dense.work <= fmax(series.work, NEGLIGIBLE_WORK);
    return workload->named_solver || (is_better && plan_fits(&dense, workload, memory)) ? dense : series;
}

bool plan_check(const Plan *plan, const Workload *workload, double memory, bool was_named, Error *error)
{
    const char *name = engine_name(plan->kind);
    const char *remedy =
        plan->kind == ENGINE_TYPICALITY ? "Use fewer ranks on a node, or --engine device"
        : plan->solver ? "Use more nodes, --engine chebyshev, or --engine typicality for a statistical trace"
                       : "Use --engine typicality for a statistical trace";
    if (plan->bytes > memory)
        return REFUSE(error,
                      "the problem is too large: the %s engine would need %s of memory on each of %d rank%s, "
                      "and a rank has %s. %s",
                      name, phrase_bytes(plan->bytes).text, workload->ranks, workload->ranks == 1 ? "" : "s",
                      phrase_bytes(memory).text, remedy);
    if (!can_index(plan, workload))
        return REFUSE(error,
                      "the problem is too large: a rank's %s of memory overflow the 32-bit indices of %s. %s",
                      phrase_bytes(plan->bytes).text, plan->solver->name, remedy);
    if (!was_named && plan->seconds > LONGEST_UNASKED_SECONDS)
        return REFUSE(error,
                      "the problem is too large for an exact trace: one evaluation would need about %s on %d "
                      "rank%s, with %s of memory each. "
                      "%s, use more ranks, or insist with --engine %s",
                      phrase_seconds(plan->seconds).text, workload->ranks, workload->ranks == 1 ? "" : "s",
                      phrase_bytes(plan->bytes).text, remedy, name);
    return true;
}

bool plan_memory(const Comm *comm, double *memory, Error *error)
{
    double negated = -fmin(host_node_memory() / comm->node_size, host_process_memory());
    TRY(comm_max(comm, &negated, 1, error));
    *memory = -negated;
    return true;
}
