/* The engines dense, chebyshev and typicality for spins of any size, in the blocks of total Sz and of
 * permutations. A Magnet is the problem prepared for such blocks (model/blocks/magnet.h). A problem of spins
 * 1/2 can also go to the engines for Pauli words. The planner considers the block engines for it only if it
 * conserves total Sz or has enough permutation symmetry. */
#include "base/vector.h"
#include "engine/algorithms/thermal/driver.h"
#include "engine/blocks/costs.h"
#include "engine/blocks/traces.h"
#include "engine/spins/workload.h"
#include "linalg/small.h"

/* For spins 1/2, no symmetry is sought in a problem with more operator strings (products such as S+_0 S-_1)
 * than this. */
enum { MOST_SEARCHED_STRINGS = 10000 };

/* For spins 1/2, no symmetry is sought in a cluster of an expansion that has fewer sites than this. */
enum { LEAST_CLUSTER_SITES = 9 };

/* With more terms than this, the Hessian is neither computed from eigenvectors nor approximated by
 * add_curvature. */
enum { MOST_HESSIAN_TERMS = 2000 };

/* The number of random vectors from which add_curvature approximates the Hessian. It is doubled for error
 * bars (WANT_NOISE), and otherwise halved if the largest block has more than LARGE_ORDER states. */
enum { CURVATURE_SAMPLES = 16, LARGE_ORDER = 10000 };

/* The most memory for sparse matrices that are kept from one evaluation to the next. */
static const double MOST_STORE_BYTES = 250e6;

static Plan plan_dense(const void *system)
{
    return ((const BlockSystem *)system)->dense;
}

static Plan plan_chebyshev(const void *system)
{
    const BlockSystem *self = system;
    return costs_of_series(&self->magnet, &self->demand, 0);
}

static Plan plan_typicality(const void *system)
{
    const BlockSystem *self = system;
    return costs_of_series(&self->magnet, &self->demand, self->demand.samples);
}

/* The trace of the `dense` engine: a sum over product states if K is diagonal, and otherwise by
 * diagonalising. */
static bool trace_densely(const Trace *trace, Error *error)
{
    return trace->plan->is_classical ? blocks_trace_classically(trace, error)
                                     : blocks_trace_by_diagonalising(trace, error);
}

static const SpinRepresentation block_representation;
/* The TraceMethods of the engines `dense`, `chebyshev` and `typicality`, in that order. */
static const TraceMethod by_diagonalising = {
    .representation = &block_representation, .plan = plan_dense, .add_sums = trace_densely};
static const TraceMethod by_basis_states = {.representation = &block_representation,
                                            .plan = plan_chebyshev,
                                            .add_sums = blocks_trace_by_series,
                                            .is_series = true,
                                            .fallback = &by_diagonalising};
static const TraceMethod by_samples = {.representation = &block_representation,
                                       .plan = plan_typicality,
                                       .add_sums = blocks_trace_by_series,
                                       .is_series = true};

/* EngineType.takes: accepts a problem of spins whose state is exp(K) / Z, and refuses any other. */
static bool takes_thermal_spins(const Problem *problem, Error *error)
{
    return (problem_is_of_spins(problem) && problem_is_normalized(problem)) ||
           REFUSE(error, "it computes only normalised states exp(K) / Z of spins");
}

/* Like takes_thermal_spins, but also refuses a problem that has only spins 1/2. */
static bool takes_large_spins(const Problem *problem, Error *error)
{
    return takes_thermal_spins(problem, error) &&
           (problem->spins.count || REFUSE(error, "spins 1/2 have a quicker engine"));
}

/* Counts the operator strings (products such as S+_0 S-_1) in all operators of the problem. The count stops
 * once it exceeds MOST_SEARCHED_STRINGS. */
static double count_strings(const Problem *problem)
{
    const TermList *lists[] = {&problem->terms, &problem->prior, &problem->observed};
    double count = 0;
    for (size_t l = 0; l < COUNT_OF(lists); l++)
        for (size_t p = 0; p < terms_products(lists[l]) && count <= MOST_SEARCHED_STRINGS; p++)
            count += pauli_string_count(&lists[l]->pauli[p]);
    return count;
}

/* Whether to search a problem of spins 1/2 for the symmetries that would make blocks useful. */
static bool is_symmetry_worth_seeking(const Demand *demand)
{
    const Problem *problem = demand->problem;
    Error ignored;
    return !demand->options->ignores_symmetry &&
           (!demand->options->is_cluster || problem->sites >= LEAST_CLUSTER_SITES) &&
           (!demand->options->needs_curvature || problem->count <= MOST_HESSIAN_TERMS) &&
           count_strings(problem) <= MOST_SEARCHED_STRINGS && magnet_check_size(problem, &ignored);
}

static void close_system(void *system)
{
    BlockSystem *self = system;
    rank_groups_close(&self->groups);
    block_store_close(&self->store);
    magnet_free(&self->magnet);
}

/* Estimates the engine's time and memory. For spins 1/2 they are infinite where blocks do not help or cannot
 * be used, so that the planner chooses an engine for Pauli words. */
static bool find_cost(const EngineType *type, const Demand *demand, Plan *plan, Error *error)
{
    AT_SCOPE_END(close_system) BlockSystem system = {.demand = *demand};
    const TraceMethod *method = type->method;
    Magnet *magnet = &system.magnet;
    const bool has_large_spins = demand->problem->spins.count;
    *plan = (Plan){.work = INFINITY, .bytes = INFINITY};
    if (!has_large_spins && !is_symmetry_worth_seeking(demand))
        return true;
    TRY(magnet_check_size(demand->problem, error) &&
        magnet_open(magnet, demand->problem, !demand->options->ignores_symmetry, error));
    if (!has_large_spins &&
        (magnet->is_diagonal || (!symmetry_conserves_sz(&magnet->symmetry) && magnet->symmetry.order <= 2)))
        return true;
    TRY(magnet_complete(magnet, &(TermList){0}, error) &&
        (method->is_series || costs_of_dense(magnet, demand, &system.dense, &system.groups.schedule, error)));
    *plan = method->plan(&system);
    const KuboJob job = kubo_usual_job(demand, plan);
    if (job.sample_count)
        plan->bytes = fmax(plan->bytes, costs_of_kubo(magnet, &job, workload_norm(demand->problem)).bytes);
    if (!has_large_spins && demand->options->solver && plan->solver != demand->options->solver)
        plan->work = plan->bytes = INFINITY;
    return true;
}

/* Estimates the core-seconds of the exact Hessian, and those per random vector of the sampled one
 * (kubo.h). */
static HessianCosts costs_of_hessian(const BlockSystem *self, const TraceMethod *method)
{
    const Magnet *magnet = &self->magnet;
    const KuboJob job = {.operator_count = magnet->terms.count, .sample_count = 2};
    const bool has_exact = !method->is_series && job.operator_count <= MOST_HESSIAN_TERMS,
               needs_no_vectors = self->dense.is_classical || magnet_pivot_suffices(magnet, magnet->active);
    HessianCosts costs = {.exact = INFINITY, .order = self->dense.order};
    if (has_exact)
        costs.exact = needs_no_vectors ? self->dense.work : costs_of_exact_hessian(magnet);
    if (!self->dense.is_classical)
        costs.per_sample = costs_of_kubo(magnet, &job, workload_norm(magnet->problem)).work / 2;
    return costs;
}

/* SpinRepresentation.open: finds the symmetry blocks, and plans how they would be diagonalised. */
static bool open_system(void *system, Engine *engine, const TermList *absolutes, Error *error)
{
    BlockSystem *self = system;
    const Problem *problem = engine->problem;
    const TraceMethod *method = engine->type->method;
    self->demand = engine->demand;
    TRY(magnet_open(&self->magnet, problem, !engine->options.ignores_symmetry, error) &&
        magnet_complete(&self->magnet, absolutes, error) &&
        block_store_open(&self->store, &self->magnet, fmin(MOST_STORE_BYTES, engine->memory / 16), error) &&
        costs_of_dense(&self->magnet, &self->demand, &self->dense, &self->groups.schedule, error));
    engine->has_large_matrices =
        (!method->is_series && self->dense.solver && self->dense.order >= 512) || problem->count >= 512;
    if (!engine->options.is_cluster)
        engine->hessian = costs_of_hessian(self, method);
    self->weights = ALLOC(&engine->pool, double, self->magnet.active);
    return pool_check(&engine->pool, error);
}

/* Computes the coefficient of each of the magnet's operators in K at `lambda`, and sets the operators that
 * the request wants measured. */
static void set_exponent(Trace *trace, const double *lambda)
{
    BlockSystem *self = trace->system;
    const Magnet *magnet = &self->magnet;
    trace->weights = self->weights;
    trace->identity_weight = magnet_weights(magnet, lambda, self->weights);
    for (size_t o = 1; o < magnet->active; o++)
        for (size_t i = 0; i < magnet->operators[o].count; i++)
            trace->norm += fabs(self->weights[o]) * cabs(magnet->operators[o].strings[i].weight);
    trace->terms = &magnet->terms;
    trace->observed = trace->request.wants & WANT_OBSERVED ? &magnet->observed : NULL;
    trace->absolutes = trace->request.wants & WANT_PARTS ? &magnet->absolutes : NULL;
    self->demand.samples = size_max(trace->request.samples, 1);
}

/* Diagonalising is preferred only if the norm of K is so large that a Chebyshev series would be very long. */
static bool prefers_dense(const Trace *trace, const Plan *dense)
{
    (void)dense;
    return trace->norm >= 1e4;
}

/* Sets how many of the magnet's operators are measured, and whether the trace also sums the Hessian. */
static bool choose_sums(Trace *trace, Error *error)
{
    (void)error;
    const BlockSystem *self = trace->system;
    const size_t count = trace->problem->count;
    const bool is_dense = trace->plan->solver || trace->plan->is_classical,
               has_hessian = is_dense && trace->request.wants & (WANT_CURVATURE | WANT_HESSIAN) &&
                             count <= MOST_HESSIAN_TERMS && problem_matches_averages(trace->problem);
    trace->measured_count = trace->observed ? self->magnet.count : self->magnet.absolutes.words_needed;
    trace->hessian_size = has_hessian ? count * count : 0;
    trace->hessian_omits_constants = true;
    trace->idle_entropy = self->magnet.idle_entropy;
    return true;
}

/* Approximates the Hessian by the covariance G_ij = <{F_i, F_j}> / 2 - <F_i><F_j> and the double commutator
 * C_ij = <[[K, F_i], F_j]>. Both come from a second, coarse trace over a few random vectors, which also gives
 * the means <F_i> in G. */
static bool add_curvature(const Trace *exact, Averages *averages, Error *error)
{
    const BlockSystem *self = exact->system;
    const size_t count = exact->problem->count;
    if (!(exact->request.wants & WANT_CURVATURE) || count > MOST_HESSIAN_TERMS)
        return true;
    const size_t samples = exact->request.wants & WANT_NOISE ? 2 * CURVATURE_SAMPLES
                           : self->dense.order > LARGE_ORDER ? CURVATURE_SAMPLES / 2
                                                             : CURVATURE_SAMPLES;
    const Plan plan = costs_of_series(&self->magnet, &self->demand, samples);
    Trace trace = *exact;
    trace.plan = &plan;
    trace.request = (AveragesRequest){.accuracy = 1e-3};
    trace.sampled = NULL;
    trace.measured_count = self->magnet.active;
    trace.hessian_size = 2 * count * count;
    ThermalSums sums;
    trace.sums = &sums;
    bool is_accurate;
    TRY(thermal_sum_series(&trace, &by_samples, &is_accurate, error));
    if (!is_accurate || !comm_is_root(trace.comm))
        return true;
    vector_scale(sums.all, 1 / sums.operators[0], sums.size);
    small_add_outer(sums.hessian, -1, sums.operators + 1, count);
    averages->curvature_kind = CURVATURE_COMMUTATOR;
    averages->curvature = sums.hessian;
    double *commutator = sums.hessian + count * count;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j <= i; j++)
            commutator[j * count + i] = commutator[i * count + j] += commutator[j * count + i];
    averages->commutator = commutator;
    return true;
}

static Plan plan_kubo(const Trace *trace, const KuboJob *job)
{
    return costs_of_kubo(&((const BlockSystem *)trace->system)->magnet, job, trace->norm);
}

static bool open_kubo_sector(const Trace *trace, Sector *sector, Error *error)
{
    const Magnet *magnet = &((const BlockSystem *)trace->system)->magnet;
    const bool has_observed = trace->observed && trace->observed->count;
    return blocks_open_sector(trace, has_observed ? magnet->count : magnet->active, sector, error);
}

static const SpinRepresentation block_representation = {.system_bytes = sizeof(BlockSystem),
                                                        .open = open_system,
                                                        .close = close_system,
                                                        .set_exponent = set_exponent,
                                                        .prefers_dense = prefers_dense,
                                                        .choose_sums = choose_sums,
                                                        .add_curvature = add_curvature,
                                                        .plan_kubo = plan_kubo,
                                                        .open_kubo_sector = open_kubo_sector};

const EngineType engine_dense_blocks = {.name = "dense",
                                        .is_exact = true,
                                        .takes_eigensolver = true,
                                        .takes = takes_thermal_spins,
                                        .cost = find_cost,
                                        THERMAL_ENGINE(by_diagonalising)};

const EngineType engine_chebyshev_blocks = {.name = "chebyshev",
                                            .is_exact = true,
                                            .takes = takes_thermal_spins,
                                            .cost = find_cost,
                                            THERMAL_ENGINE(by_basis_states)};

/* This engine refuses problems that have only spins 1/2, and leaves them to the `typicality` engine for Pauli
 * words. The two draw different random vectors, and a seed must give the same ones in every release. */
const EngineType engine_typicality_blocks = {.name = "typicality",
                                             .is_sampled = true,
                                             .takes = takes_large_spins,
                                             .cost = find_cost,
                                             THERMAL_ENGINE(by_samples)};
