#include "engine/spins/spins.h"

#include "base/vector.h"
#include "engine/algorithms/chebyshev.h"
#include "engine/spins/series_costs.h"

/* Limits on the flops for the exact Hessian. Above the limit, the Hessian is approximated, for instance from
 * the correlators, the averages of products of terms (model/symmetry/correlators.h). That approximation
 * counts as good if it includes the double commutator <[[K, F_i], F_j]>. Which limit applies depends on the
 * case: */
static const double CHEAP_FLOPS = 3e8;         /* if the approximation is good */
static const double CHEAP_CLUSTER_FLOPS = 1e6; /* if it is good, in one cluster of an expansion */
static const double REQUESTED_FLOPS = 5e10;    /* if it is good, but the exact Hessian is asked for */
static const double MOST_FLOPS = 1e12;         /* if the approximation is poor, or there is none */

/* If the Hessian is estimated from a sample of each sector's eigenvectors, the size of that sample is
 *   max(LEAST_EIGENVECTORS, EIGENVECTORS_PER_OCCUPIED_STATE * the number of thermally occupied states),
 * rounded up to a multiple of DOUBLE_LANES. */
static const double LEAST_EIGENVECTORS = 16, EIGENVECTORS_PER_OCCUPIED_STATE = 10;

/* A Hessian from a sample of eigenvectors may take this many times the core-seconds of an evaluation, or
 * 1.5 CHEAP_FLOPS flops if that is more. */
static const double SAMPLED_WORK_RATIO = 1.3;

bool spins_check_problem(const Problem *problem, Error *error)
{
    return (problem_is_of_spins(problem) && !problem->spins.count) ||
           REFUSE(error, "it takes only exponentials of spin terms, and boosts only on spins 1/2");
}

/* Writes the problem in Pauli words, and estimates the workload of an evaluation from them. */
static bool build_algebra(PauliSystem *self, const Demand *demand, Error *error)
{
    return algebra_build(&self->algebra, demand->problem, !demand->options->ignores_symmetry, error) &&
           workload_estimate(&self->workload, demand, &self->algebra, error);
}

static void close_system(void *system)
{
    PauliSystem *self = system;
    if (self->has_grid)
        grid_close(&self->grid);
    algebra_free(&self->algebra);
}

bool spins_cost(const EngineType *type, const Demand *demand, Plan *plan, Error *error)
{
    AT_SCOPE_END(close_system) PauliSystem system = {0};
    TRY(build_algebra(&system, demand, error));
    *plan = type->method->plan(&system);
    TRY(!demand->counts_curvature || plan->is_classical || plan->samples ||
        workload_add_curvature(plan, &system.algebra, error));
    const KuboJob job = kubo_usual_job(demand, plan);
    if (job.sample_count)
        plan->bytes = fmax(plan->bytes, series_plan_kubo(&system.workload, &job).bytes);
    return true;
}

/* The flops to transform every term to the eigenbasis of each sector, and to form the Hessian from them. */
static double exact_hessian_flops(const PauliSystem *self, const Plan *plan)
{
    const double count = (double)self->algebra.terms.count, parts = self->algebra.is_real ? 1 : 2;
    return plan->sectors * count * parts * plan->order * plan->order * (4 * parts * plan->order + count);
}

/* Estimates the core-seconds of the exact Hessian, and those per random vector of the sampled one
 * (kubo.h). */
static HessianCosts costs_of_hessian(const PauliSystem *self, const Plan *plan)
{
    const Problem *problem = self->engine->problem;
    const Plan sampled =
        series_plan_kubo(&self->workload, &(KuboJob){.operator_count = problem->count, .sample_count = 2});
    return (HessianCosts){.exact = self->correlator_curvature == CURVATURE_EXACT && !plan->samples
                                       ? plan->work
                                   : plan->solver ? exact_hessian_flops(self, plan) / FLOPS_A_SECOND
                                                  : INFINITY,
                          .per_sample = problem_is_normalized(problem) ? sampled.work / 2 : 0,
                          .order = sampled.order};
}

/* SpinRepresentation.open: writes the terms, the observed operators and `absolutes` in Pauli words. */
static bool open_system(void *system, Engine *engine, const TermList *absolutes, Error *error)
{
    PauliSystem *self = system;
    const Problem *problem = engine->problem;
    self->engine = engine;
    TRY(build_algebra(self, &engine->demand, error) &&
        algebra_expand(&self->algebra, absolutes, &self->absolutes, error) &&
        algebra_expand(&self->algebra, &problem->observed, &self->observed, error));
    const Plan plan = engine->type->method->plan(self);
    engine->has_large_matrices = (plan.solver && plan.qubits >= 9) || problem->count >= 512;
    self->correlator_curvature = correlators_affordable(&self->algebra);
    if (!engine->options.is_cluster)
        engine->hessian = costs_of_hessian(self, &plan);
    self->weights = ALLOC(&engine->pool, double, self->algebra.active);
    return pool_check(&engine->pool, error);
}

/* Computes the coefficient of each word in K at `lambda`, and sets the operators that the request wants
 * measured. */
static void set_exponent(Trace *trace, const double *lambda)
{
    PauliSystem *self = trace->system;
    algebra_weights(&self->algebra, lambda, self->weights);
    trace->identity_weight = self->weights[0];
    self->weights[0] = 0;
    trace->weights = self->weights;
    trace->norm = self->workload.norm = vector_absolute_sum(self->weights, self->algebra.active);
    trace->terms = &self->algebra.terms;
    trace->observed = trace->request.wants & WANT_OBSERVED ? &self->observed : NULL;
    trace->absolutes = trace->request.wants & WANT_PARTS ? &self->absolutes : NULL;
    self->workload.accuracy = trace->request.accuracy;
    self->workload.samples = size_max(trace->request.samples, 1);
}

/* Diagonalising is preferred if the Chebyshev series would take over twice as long, or if K's norm is too
 * large for a series. If the user has named the engine, the series is kept until it would take 100 times as
 * long as diagonalising, plus 10 core-seconds. */
static bool prefers_dense(const Trace *trace, const Plan *dense)
{
    const PauliSystem *self = trace->system;
    const double most_work = self->engine->options.name ? 100 * dense->work + 10 : 2 * dense->work;
    return trace->plan->work > most_work || trace->norm >= LARGEST_SERIES_NORM;
}

/* Whether to compute the Hessian from all eigenvectors. It must be wanted, fit into the memory and be cheap
 * enough, and the correlators must not give it exactly anyway. */
static bool takes_exact_hessian(const PauliSystem *self, const Plan *plan, unsigned wants)
{
    if (!plan->solver || !(wants & (WANT_CURVATURE | WANT_HESSIAN)) ||
        self->correlator_curvature == CURVATURE_EXACT)
        return false;
    const double count = (double)self->algebra.terms.count, parts = self->algebra.is_real ? 1 : 2;
    const double numbers = parts * plan->order * plan->order, flops = exact_hessian_flops(self, plan);
    const double bytes =
        8 * ((count + 2) * numbers / (plan->grid.rows * plan->grid.columns) + 4 * count * count);
    if (bytes > (self->workload.memory - plan->bytes) / 4)
        return false;
    if (!(wants & WANT_CURVATURE))
        return flops / FLOPS_A_SECOND < count * plan->work;
    return flops <= (self->correlator_curvature != CURVATURE_COMMUTATOR ? MOST_FLOPS
                     : wants & WANT_HESSIAN                             ? REQUESTED_FLOPS
                     : self->engine->options.is_cluster                 ? CHEAP_CLUSTER_FLOPS
                                                                        : CHEAP_FLOPS);
}

/* How many eigenvectors of each sector to sample for the Hessian, or 0 if it is not to be sampled. At low
 * temperature the estimate from the correlators is poor, while a few eigenvectors give nearly all of the
 * Hessian. */
static double eigenvectors_for_hessian(const PauliSystem *self, const Plan *plan, AveragesRequest request)
{
    const double states =
        DOUBLE_LANES *
        ceil(fmax(LEAST_EIGENVECTORS, EIGENVECTORS_PER_OCCUPIED_STATE * request.states) / DOUBLE_LANES);
    const double flops = exact_hessian_flops(self, plan) / 2 * fmin(states / plan->order, 1);
    const bool is_useful = plan->solver && request.wants & WANT_CURVATURE && request.states > 0 &&
                           !self->engine->options.is_cluster && self->correlator_curvature != CURVATURE_EXACT;
    const double most_flops = fmax(1.5 * CHEAP_FLOPS, SAMPLED_WORK_RATIO * plan->work * FLOPS_A_SECOND);
    return is_useful && flops <= most_flops ? states : 0;
}

/* Chooses which Pauli words are measured, and whether the Hessian comes from all eigenvectors, from a sample
 * of them, or from the correlators, which need the averages of further words. */
static bool choose_sums(Trace *trace, Error *error)
{
    PauliSystem *self = trace->system;
    const Plan *plan = trace->plan;
    const unsigned wants = trace->request.wants;
    const bool is_exact = takes_exact_hessian(self, plan, wants);
    trace->hessian_states = is_exact ? 0 : eigenvectors_for_hessian(self, plan, trace->request);
    const bool with_hessian = is_exact || trace->hessian_states > 0;
    const bool with_correlators =
        !with_hessian &&
        (wants & WANT_CURVATURE || (wants & WANT_HESSIAN && self->correlator_curvature == CURVATURE_EXACT));
    if (with_correlators && !self->correlators.words_needed)
        TRY(correlators_build(&self->correlators, &self->algebra, false, error));
    trace->correlators = with_correlators ? &self->correlators : NULL;
    trace->hessian_size = with_hessian ? trace->terms->count * trace->terms->count : 0;
    trace->measured_count = with_correlators  ? self->correlators.words_needed
                            : trace->observed ? self->observed.words_needed
                                              : self->absolutes.words_needed;
    trace->idle_entropy = (trace->problem->sites - plan->qubits - plan->sector_bits) * M_LN2;
    trace->uniform_states =
        trace->norm == 0 && !with_hessian ? ldexp(1, plan->qubits + plan->sector_bits) : 0;
    return true;
}

bool spins_open_sector(const Trace *trace, Comm comm, unsigned uses, Sector *sector, Error *error)
{
    const PauliSystem *self = trace->system;
    const PauliSectorSetup setup = {.algebra = &self->algebra,
                                    .observed = &self->observed,
                                    .weights = trace->weights,
                                    .measured_count = trace->measured_count,
                                    .kernel = trace->kernel,
                                    .qubits = trace->plan->qubits,
                                    .sector_bits = trace->plan->sector_bits,
                                    .comm = comm,
                                    .uses = uses};
    return pauli_sector_open(sector, &setup, error);
}

static Plan plan_kubo(const Trace *trace, const KuboJob *job)
{
    return series_plan_kubo(&((const PauliSystem *)trace->system)->workload, job);
}

static bool open_kubo_sector(const Trace *trace, Sector *sector, Error *error)
{
    return spins_open_sector(trace, COMM_ALONE, PAULI_STEPS | PAULI_APPLY_AMONG_STEPS, sector, error);
}

const SpinRepresentation pauli_representation = {.system_bytes = sizeof(PauliSystem),
                                                 .open = open_system,
                                                 .close = close_system,
                                                 .set_exponent = set_exponent,
                                                 .prefers_dense = prefers_dense,
                                                 .choose_sums = choose_sums,
                                                 .plan_kubo = plan_kubo,
                                                 .open_kubo_sector = open_kubo_sector};
