/* The engines dense, chebyshev and typicality for spins of any size, in the blocks of total Sz and of
 * permutations. For spins 1/2 they compete with those for Pauli products, and only where there is such a
 * symmetry. */
#include "base/vector.h"
#include "engine/blocks/costs.h"
#include "engine/blocks/trace.h"
#include "engine/common/operator_spectra.h"
#include "engine/kubo/magnets.h"
#include "engine/spins/readout.h"
#include "engine/spins/spins.h"
#include "linalg/small.h"

typedef enum { BY_DIAGONALISING, BY_BASIS, BY_SAMPLES } Way;

/* For spins 1/2: more ladders than this are not searched, nor is one of many clusters with fewer sites. */
enum { MOST_SEARCHED_LADDERS = 10000, LEAST_INNER_SITES = 9 };

/* The most terms that get curvature, and the random vectors for that of a series. A
 * large sector needs fewer, and error bars more. */
enum { MOST_CURVED_TERMS = 2000, CURVATURE_SAMPLES = 16, LARGE_ORDER = 10000 };

/* For the matrices that are kept from one evaluation to the next. */
static const double STORE_BYTES = 250e6;

typedef struct {
    Way way;
    Magnet magnet;
    BlockStore store;
    Demand demand;
    Plan dense;
    Crew crew;
    double *weights;
    Pool results;
} Blocks;

static bool takes(const Problem *problem, Error *error)
{
    return (problem_is_of_spins(problem) && problem_is_normalized(problem)) ||
           REFUSE(error, "it takes only thermal states of spins");
}

static bool takes_large_spins(const Problem *problem, Error *error)
{
    return takes(problem, error) &&
           (problem->spins.count || REFUSE(error, "spins 1/2 have a quicker engine"));
}

static double count_ladders(const TermList *terms)
{
    double count = 0;
    for (size_t p = 0; p < terms_products(terms) && count <= MOST_SEARCHED_LADDERS; p++)
        count += ladders_of(&terms->pauli[p]);
    return count;
}

static bool is_worth_a_search(const Demand *demand)
{
    const Problem *problem = demand->problem;
    Error unheard;
    return !demand->options->ignores_symmetry &&
           (!demand->options->is_inner || problem->sites >= LEAST_INNER_SITES) &&
           (!demand->options->needs_curvature || problem->count <= MOST_CURVED_TERMS) &&
           count_ladders(&problem->terms) + count_ladders(&problem->prior) +
                   count_ladders(&problem->observed) <=
               MOST_SEARCHED_LADDERS &&
           magnet_can_hold(problem, &unheard);
}

/* An infinite cost leaves the problem to the engines for Pauli products. */
static bool cost(Way way, const Demand *demand, Plan *plan, Error *error)
{
    AT_SCOPE_END(magnet_free) Magnet magnet = {0};
    const bool is_needed = demand->problem->spins.count;
    *plan = (Plan){.work = INFINITY, .bytes = INFINITY};
    if (!is_needed && !is_worth_a_search(demand))
        return true;
    TRY(magnet_can_hold(demand->problem, error) &&
        magnet_open(&magnet, demand->problem, !demand->options->ignores_symmetry, error));
    if (!is_needed &&
        (magnet.is_diagonal || (!symmetry_conserves_sz(&magnet.symmetry) && magnet.symmetry.order <= 2)))
        return true;
    TRY(magnet_complete(&magnet, &(TermList){0}, error));
    Shares shares = {0};
    if (way != BY_DIAGONALISING)
        *plan = costs_of_series(&magnet, demand, way == BY_SAMPLES ? demand->samples : 0);
    const bool success = way != BY_DIAGONALISING || costs_of_dense(&magnet, demand, plan, &shares, error);
    pool_free(&shares.pool);
    const GramJob job = kubo_usual_job(demand, plan);
    if (job.samples)
        plan->bytes = fmax(plan->bytes, costs_of_kubo(&magnet, &job, workload_norm(demand->problem)).bytes);
    if (!is_needed && demand->options->solver && plan->solver != demand->options->solver)
        plan->work = plan->bytes = INFINITY;
    return success;
}

static HessianCosts costs_of_hessian(const Blocks *self)
{
    const Magnet *magnet = &self->magnet;
    const GramJob job = {.operators = magnet->terms.count, .samples = 2};
    const bool has_exact = self->way == BY_DIAGONALISING && job.operators <= MOST_CURVED_TERMS,
               needs_no_vectors = self->dense.is_classical || magnet_is_spanned(magnet, magnet->active);
    return (HessianCosts){.exact = !has_exact         ? INFINITY
                                   : needs_no_vectors ? self->dense.work
                                                      : costs_of_exact_hessian(magnet),
                          .a_sample =
                              self->dense.is_classical
                                  ? 0
                                  : costs_of_kubo(magnet, &job, workload_norm(magnet->problem)).work / 2,
                          .order = self->dense.order};
}

static bool prepare(Engine *engine, Blocks *self, Error *error)
{
    const Problem *problem = engine->problem;
    TermList absolutes = {0};
    self->demand = (Demand){.problem = problem,
                            .options = &engine->options,
                            .ranks = engine->comm->size,
                            .memory = engine->memory};
    TRY(spectra_of_terms(&engine->spectra, &engine->pool, problem, error) &&
        (!engine->options.needs_parts ||
         spectra_of_parts(&engine->spectra, &engine->pool, &problem->terms, &absolutes, error)) &&
        magnet_open(&self->magnet, problem, !engine->options.ignores_symmetry, error) &&
        magnet_complete(&self->magnet, &absolutes, error) &&
        store_open(&self->store, &self->magnet, fmin(STORE_BYTES, engine->memory / 16), error) &&
        costs_of_dense(&self->magnet, &self->demand, &self->dense, &self->crew.shares, error));
    engine->has_large_matrices =
        (self->way == BY_DIAGONALISING && self->dense.solver && self->dense.order >= 512) ||
        problem->count >= 512;
    if (!engine->options.is_inner)
        engine->hessian = costs_of_hessian(self);
    self->weights = TAKE(&engine->pool, double, self->magnet.active);
    return pool_check(&engine->pool, error);
}

static bool open_blocks(Way way, Engine *engine, Error *error)
{
    engine->state = pool_copy(&engine->pool, &(Blocks){.way = way}, 1, sizeof(Blocks));
    return comm_agree(engine->comm, pool_check(&engine->pool, error) && prepare(engine, engine->state, error),
                      error);
}

static bool take_sums(Engine *engine, BlockTracer *tracer, const BlockTrace *trace, size_t hessian_size,
                      ThermalSums *sums, Error *error)
{
    Blocks *self = engine->state;
    TRY(comm_agree(engine->comm,
                   sums_open(sums, &self->results, trace->count, hessian_size,
                             trace->sampled ? trace->samples * (trace->sampled->count + 1) : 0, error),
                   error));
    sums->keeps_top_only = engine->problem->is_at_ground;
    return tracer(trace, sums, error) && sums_reduce(sums, engine->comm, error);
}

static bool trace_densely(Engine *engine, BlockTrace trace, ThermalSums *sums, Error *error)
{
    Blocks *self = engine->state;
    const size_t count = engine->problem->count;
    const bool has_hessian = trace.request.wants & (WANT_CURVATURE | WANT_HESSIAN) &&
                             count <= MOST_CURVED_TERMS && problem_matches_averages(engine->problem);
    engine->name = self->dense.engine;
    engine->solver = self->dense.solver;
    trace.plan = &self->dense;
    return take_sums(engine, self->dense.is_classical ? blocks_sum_states : blocks_diagonalise, &trace,
                     has_hessian ? count * count : 0, sums, error);
}

/* A series that fails its own checks is tried with certain bounds. */
static bool trace_by_series(Engine *engine, BlockTrace trace, size_t hessian_size, ThermalSums *sums,
                            bool *is_sound, Error *error)
{
    const Blocks *self = engine->state;
    const Plan plan = costs_of_series(&self->magnet, &self->demand, trace.samples);
    trace.plan = &plan;
    for (int round = 0; round < 2 && !*is_sound; round++) {
        trace.distrusts_lanczos = round > 0;
        TRY(take_sums(engine, blocks_propagate, &trace, hessian_size, sums, error));
        *is_sound = spins_are_sound(sums, trace.request);
    }
    return true;
}

/* From a few random vectors, which have their own means. */
static bool add_curvature(Engine *engine, BlockTrace trace, Averages *averages, Error *error)
{
    const size_t count = engine->problem->count;
    ThermalSums sums;
    bool is_sound = false;
    trace.samples = trace.request.wants & WANT_NOISE                             ? 2 * CURVATURE_SAMPLES
                    : ((const Blocks *)engine->state)->dense.order > LARGE_ORDER ? CURVATURE_SAMPLES / 2
                                                                                 : CURVATURE_SAMPLES;
    trace.sampled = NULL;
    trace.count = trace.magnet->active;
    trace.request.accuracy = 1e-3;
    TRY(trace_by_series(engine, trace, 2 * count * count, &sums, &is_sound, error));
    if (!is_sound || !comm_is_root(engine->comm))
        return true;
    vector_scale(sums.all, 1 / sums.words[0], sums.size);
    small_add_outer(sums.hessian, -1, sums.words + 1, count);
    averages->curvature_kind = CURVATURE_COMMUTATOR;
    averages->curvature = sums.hessian;
    double *commutator = sums.hessian + count * count;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j <= i; j++)
            commutator[j * count + i] = commutator[i * count + j] += commutator[j * count + i];
    averages->commutator = commutator;
    return true;
}

static double norm_of(const Blocks *self)
{
    double norm = 0;
    for (size_t o = 1; o < self->magnet.active; o++)
        for (size_t i = 0; i < self->magnet.operators[o].count; i++)
            norm += fabs(self->weights[o]) * cabs(self->magnet.operators[o].ladders[i].weight);
    return norm;
}

static bool sample_hessian(Engine *engine, Request request, double norm, Averages *averages, Error *error)
{
    Blocks *self = engine->state;
    const GramJob job = kubo_job(engine->problem, request, engine->options.seed);
    const Plan plan = costs_of_kubo(&self->magnet, &job, norm);
    *averages = (Averages){0};
    return plan.bytes > engine->memory || kubo_measure_magnet(engine, &self->store, self->weights, job,
                                                              plan.work, &self->results, averages, error);
}

static bool evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    Blocks *self = engine->state;
    const Magnet *magnet = &self->magnet;
    Readout readout = {.problem = engine->problem,
                       .terms = &magnet->terms,
                       .observed = request.wants & WANT_OBSERVED ? &magnet->observed : NULL,
                       .absolutes = request.wants & WANT_PARTS ? &magnet->absolutes : NULL,
                       .samples = self->way == BY_SAMPLES ? size_max(request.samples, 1) : 0,
                       .wants_noise_covariance = request.wants & WANT_NOISE,
                       .idle_entropy = magnet->idle_entropy,
                       .hessian_is_of_words = true};
    readout.sampled = !readout.samples ? NULL : readout.observed ? readout.observed : readout.terms;
    const BlockTrace trace = {.comm = engine->comm,
                              .loops = engine->options.kernel->sparse,
                              .monitor = engine->monitor,
                              .magnet = magnet,
                              .store = &self->store,
                              .weights = self->weights,
                              .count = readout.observed ? magnet->count : magnet->absolutes.words_needed,
                              .request = request,
                              .crew = &self->crew,
                              .samples = readout.samples,
                              .seed = engine->options.seed,
                              .sampled = readout.sampled};
    readout.identity_weight = magnet_weights(magnet, lambda, self->weights);
    const double norm = norm_of(self);
    if (!(norm + fabs(readout.identity_weight) < 1e150))
        return FAIL(error, "beta H is too large for floating point");
    pool_free(&self->results);
    if (request.wants & WANT_SAMPLED_HESSIAN)
        return sample_hessian(engine, request, norm, averages, error);

    ThermalSums sums;
    const bool has_fallback = self->way != BY_SAMPLES && plan_fits(&self->dense, engine->memory);
    bool by_series = false;
    if (self->way != BY_DIAGONALISING && (!has_fallback || norm < 1e4)) {
        engine->name = engine->type->name;
        engine->solver = NULL;
        TRY(trace_by_series(engine, trace, 0, &sums, &by_series, error));
        if (!by_series && !has_fallback)
            return FAIL(error, "the Chebyshev series cannot reach the accuracy needed at this temperature, "
                               "and dense matrices do not fit");
    }
    return (by_series || trace_densely(engine, trace, &sums, error)) &&
           comm_agree(engine->comm,
                      !comm_is_root(engine->comm) ||
                          readout_averages(&readout, &sums, &self->results, averages, error),
                      error) &&
           (!by_series || !(request.wants & WANT_CURVATURE) || engine->problem->count > MOST_CURVED_TERMS ||
            add_curvature(engine, trace, averages, error));
}

static void close_blocks(Engine *engine)
{
    Blocks *self = engine->state;
    crew_close(&self->crew);
    store_close(&self->store);
    pool_free(&self->results);
    magnet_free(&self->magnet);
}

#define DEFINE_WAY(way, cost_name, open_name)                             \
    static bool cost_name(const Demand *demand, Plan *plan, Error *error) \
    {                                                                     \
        return cost(way, demand, plan, error);                            \
    }                                                                     \
    static bool open_name(Engine *engine, Error *error)                   \
    {                                                                     \
        return open_blocks(way, engine, error);                           \
    }

DEFINE_WAY(BY_DIAGONALISING, cost_dense, open_dense)
DEFINE_WAY(BY_BASIS, cost_chebyshev, open_chebyshev)
DEFINE_WAY(BY_SAMPLES, cost_typicality, open_typicality)

const EngineType engine_dense_blocks = {.name = "dense",
                                        .is_exact = true,
                                        .takes_eigensolver = true,
                                        .takes = takes,
                                        .cost = cost_dense,
                                        .open = open_dense,
                                        .evaluate = evaluate,
                                        .close = close_blocks};

const EngineType engine_chebyshev_blocks = {.name = "chebyshev",
                                            .is_exact = true,
                                            .takes = takes,
                                            .cost = cost_chebyshev,
                                            .open = open_chebyshev,
                                            .evaluate = evaluate,
                                            .close = close_blocks};

/* A seed names the same vectors for spins 1/2 in every release, so those keep their engine. */
const EngineType engine_typicality_blocks = {.name = "typicality",
                                             .is_sampled = true,
                                             .takes = takes_large_spins,
                                             .cost = cost_typicality,
                                             .open = open_typicality,
                                             .evaluate = evaluate,
                                             .close = close_blocks};
