#include "engine/spins/spins.h"

#include "base/vector.h"
#include "engine/common/operator_spectra.h"
#include "engine/kubo/paulis.h"
#include "engine/spins/readout.h"

/* The exact Hessian is taken where it is cheap, or where nothing else gives good curvature. */
static const double CHEAP_FLOPS = 3e8, CHEAP_INNER_FLOPS = 1e6, WELCOME_FLOPS = 5e10, BEARABLE_FLOPS = 1e12;

/* Eigenvectors for a sampled Hessian: at least these, and so many for each state that shares the weight. They
 * may take this multiple of an evaluation's work, which runs at a lower speed. */
static const double LEAST_STATES = 16, STATES_MARGIN = 10, STATES_WORK = 1.3;

typedef struct {
    const Tracer *tracer;
    Algebra algebra;
    WordTerms observed, absolutes;
    Correlators correlators;
    CurvatureKind affordable;
    Workload workload;
    double memory;
    bool is_inner;
    Grid grid;
    bool has_grid;
    double *weights;
    Pool results;
} Spins;

bool spins_take(const Problem *problem, Error *error)
{
    return (problem_is_of_spins(problem) && !problem->spins.count) ||
           REFUSE(
               error,
               "it takes only exponentials of spin terms, and boosts only on spins 1/2; use --engine dense");
}

bool spins_cost(const Tracer *tracer, const Demand *demand, Plan *plan, Error *error)
{
    AT_SCOPE_END(algebra_free) Algebra algebra;
    Workload workload;
    TRY(algebra_build(&algebra, demand->problem, !demand->options->ignores_symmetry, error) &&
        workload_of(&workload, demand, &algebra, error));
    *plan = tracer->plan(&workload);
    TRY(!demand->counts_curvature || plan->is_classical || plan->samples ||
        workload_add_curvature(plan, &algebra, error));
    const GramJob job = kubo_usual_job(demand, plan);
    if (job.samples)
        plan->bytes = fmax(plan->bytes, kubo_plan_paulis(&workload, &job).bytes);
    return true;
}

static double hessian_flops(const Spins *self, const Plan *plan)
{
    const double count = (double)self->algebra.terms.count, parts = self->algebra.is_real ? 1 : 2;
    return plan->sectors * count * parts * plan->order * plan->order * (4 * parts * plan->order + count);
}

static HessianCosts costs_of_hessian(const Engine *engine, const Spins *self, const Plan *plan)
{
    const GramJob job = {.operators = engine->problem->count, .samples = 2};
    const Plan sampled = kubo_plan_paulis(&self->workload, &job);
    return (HessianCosts){.exact = self->affordable == CURVATURE_EXACT && !plan->samples ? plan->work
                                   : plan->solver ? hessian_flops(self, plan) / FLOPS_A_SECOND
                                                  : INFINITY,
                          .a_sample = problem_is_normalized(engine->problem) ? sampled.work / 2 : 0,
                          .order = sampled.order};
}

static bool prepare(Engine *engine, Spins *self, Error *error)
{
    const Problem *problem = engine->problem;
    const Demand demand = {.problem = problem,
                           .options = &engine->options,
                           .ranks = engine->comm->size,
                           .samples = 1,
                           .memory = engine->memory};
    TermList absolutes = {0};
    TRY(algebra_build(&self->algebra, problem, !engine->options.ignores_symmetry, error) &&
        workload_of(&self->workload, &demand, &self->algebra, error));
    const Plan plan = self->tracer->plan(&self->workload);
    engine->has_large_matrices = (plan.solver && plan.qubits >= 9) || problem->count >= 512;
    TRY(spectra_of_terms(&engine->spectra, &engine->pool, problem, error));
    if (engine->options.needs_parts)
        TRY(spectra_of_parts(&engine->spectra, &engine->pool, &problem->terms, &absolutes, error));
    TRY(algebra_expand(&self->algebra, &absolutes, &self->absolutes, error) &&
        algebra_expand(&self->algebra, &problem->observed, &self->observed, error));
    self->affordable = correlators_affordable(&self->algebra);
    if (!self->is_inner)
        engine->hessian = costs_of_hessian(engine, self, &plan);
    self->weights = TAKE(&engine->pool, double, self->algebra.active);
    return pool_check(&engine->pool, error);
}

bool spins_open(const Tracer *tracer, Engine *engine, Error *error)
{
    engine->state =
        pool_copy(&engine->pool,
                  &(Spins){.tracer = tracer, .memory = engine->memory, .is_inner = engine->options.is_inner},
                  1, sizeof(Spins));
    return comm_agree(engine->comm, pool_check(&engine->pool, error) && prepare(engine, engine->state, error),
                      error);
}

static bool takes_exact_hessian(const Spins *self, const Plan *plan, unsigned wants)
{
    if (!plan->solver || !(wants & (WANT_CURVATURE | WANT_HESSIAN)) || self->affordable == CURVATURE_EXACT)
        return false;
    const double count = (double)self->algebra.terms.count, parts = self->algebra.is_real ? 1 : 2;
    const double numbers = parts * plan->order * plan->order, flops = hessian_flops(self, plan);
    const double bytes =
        8 * ((count + 2) * numbers / (plan->grid.rows * plan->grid.columns) + 4 * count * count);
    if (bytes > (self->memory - plan->bytes) / 4)
        return false;
    if (!(wants & WANT_CURVATURE))
        return flops / FLOPS_A_SECOND < count * plan->work;
    return flops <= (self->affordable != CURVATURE_COMMUTATOR ? BEARABLE_FLOPS
                     : wants & WANT_HESSIAN                   ? WELCOME_FLOPS
                     : self->is_inner                         ? CHEAP_INNER_FLOPS
                                                              : CHEAP_FLOPS);
}

/* In a cold state the commutator's estimate is poor, and a few eigenvectors give nearly all of the Hessian.
 */
static double states_for_hessian(const Spins *self, const Plan *plan, Request request)
{
    const double states =
        DOUBLE_LANES * ceil(fmax(LEAST_STATES, STATES_MARGIN * request.states) / DOUBLE_LANES);
    const double flops = hessian_flops(self, plan) / 2 * fmin(states / plan->order, 1);
    return plan->solver && request.wants & WANT_CURVATURE && request.states > 0 && !self->is_inner &&
                   self->affordable != CURVATURE_EXACT &&
                   flops <= fmax(1.5 * CHEAP_FLOPS, STATES_WORK * plan->work * FLOPS_A_SECOND)
               ? states
               : 0;
}

/* Decides what is measured, and makes room for it. */
static bool open_sums(Spins *self, Trace *trace, Readout *readout, ThermalSums *sums, Error *error)
{
    const unsigned wants = trace->request.wants;
    const size_t count = self->algebra.terms.count;
    const bool is_exact = takes_exact_hessian(self, trace->plan, wants);
    trace->hessian_states = is_exact ? 0 : states_for_hessian(self, trace->plan, trace->request);
    const bool with_hessian = is_exact || trace->hessian_states > 0;
    const bool with_correlators =
        !with_hessian &&
        (wants & WANT_CURVATURE || (wants & WANT_HESSIAN && self->affordable == CURVATURE_EXACT));
    if (with_correlators && !self->correlators.words_needed)
        TRY(correlators_build(&self->correlators, &self->algebra, error));
    readout->correlators = with_correlators ? &self->correlators : NULL;
    readout->observed = wants & WANT_OBSERVED ? &self->observed : NULL;
    readout->absolutes = wants & WANT_PARTS ? &self->absolutes : NULL;
    readout->idle_entropy =
        (readout->problem->sites - trace->plan->qubits - trace->plan->sector_bits) * M_LN2;
    trace->word_count = with_correlators    ? self->correlators.words_needed
                        : readout->observed ? self->observed.words_needed
                                            : self->absolutes.words_needed;
    if (trace->plan->samples)
        readout->sampled = trace->sampled = readout->observed ? readout->observed : &self->algebra.terms;
    pool_free(&self->results);
    return sums_open(sums, &self->results, trace->word_count, with_hessian ? count * count : 0,
                     trace->sampled ? readout->samples * (trace->sampled->count + 1) : 0, error);
}

static bool take_sums(Engine *engine, const Tracer *tracer, Trace *trace, Readout *readout, ThermalSums *sums,
                      Error *error)
{
    Spins *self = engine->state;
    const Plan *plan = trace->plan;
    const Grid alone = GRID_ALONE;
    engine->name = plan->engine;
    engine->solver = plan->solver;
    TRY(comm_agree(engine->comm, open_sums(self, trace, readout, sums, error), error));
    sums->keeps_top_only = engine->problem->is_at_ground;
    if (!sums->hessian && vector_largest(self->weights, self->algebra.active) == 0) {
        sums->shift = 0; /* K = 0, where only the identity has a trace */
        sums->words[0] = ldexp(1, plan->qubits + plan->sector_bits);
        return true;
    }
    const bool is_distributed = plan->solver && plan->solver->is_distributed;
    if (is_distributed && !self->has_grid) {
        self->has_grid = true;
        TRY(grid_open_among(&self->grid, engine->comm, plan->grid, plan->grids, error));
    }
    Trace placed = *trace;
    placed.grid = is_distributed ? &self->grid : &alone;
    return tracer->trace(&placed, sums, error) && sums_reduce(sums, engine->comm, error);
}

bool spins_are_sound(const ThermalSums *sums, Request request)
{
    return !sums->escaped_bounds && sums->words[0] > 0 && vector_finite(sums->all, sums->size) &&
           readout_accuracy(sums) <= 4 * fmax(request.accuracy, 1e-11) + 4 * sums->rounding_error;
}

/* A series that fails its own checks is tried with certain bounds, and then handed to its fallback. */
static bool trace_soundly(Engine *engine, const Workload *workload, Trace *trace, Readout *readout,
                          ThermalSums *sums, Error *error)
{
    const Tracer *tracer = ((const Spins *)engine->state)->tracer, *fallback = tracer->fallback;
    const Plan plan = tracer->plan(workload), other = fallback ? fallback->plan(workload) : plan;
    Trace attempt = *trace;
    attempt.plan = &plan;
    if (!tracer->is_series)
        return take_sums(engine, tracer, &attempt, readout, sums, error);
    const bool has_fallback = fallback && plan_fits(&other, engine->memory);
    const double patience = engine->options.name ? 100 * other.work + 10 : 2 * other.work;
    const bool tries_series =
        !(has_fallback && (plan.work > patience || workload->norm >= LARGEST_SERIES_NORM));
    for (int round = 0; tries_series && round < 2; round++) {
        attempt.distrusts_lanczos = round > 0;
        TRY(take_sums(engine, tracer, &attempt, readout, sums, error));
        if (spins_are_sound(sums, trace->request))
            return true;
    }
    if (!has_fallback)
        return FAIL(error, "the Chebyshev series cannot reach the accuracy needed at this temperature, and "
                           "dense matrices do not fit");
    attempt.plan = &other;
    return take_sums(engine, fallback, &attempt, readout, sums, error);
}

static bool sample_hessian(Engine *engine, const Workload *workload, Request request, Averages *averages,
                           Error *error)
{
    Spins *self = engine->state;
    const GramJob job = kubo_job(engine->problem, request, engine->options.seed);
    *averages = (Averages){0};
    pool_free(&self->results);
    return kubo_plan_paulis(workload, &job).bytes > engine->memory ||
           kubo_measure_paulis(engine, workload, &self->observed, self->weights, job, &self->results,
                               averages, error);
}

bool spins_evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    Spins *self = engine->state;
    algebra_weights(&self->algebra, lambda, self->weights);
    Readout readout = {.problem = engine->problem,
                       .terms = &self->algebra.terms,
                       .samples = request.samples,
                       .wants_noise_covariance = request.wants & WANT_NOISE,
                       .weights = self->weights,
                       .identity_weight = self->weights[0]};
    self->weights[0] = 0;
    Workload workload = self->workload;
    workload.norm = vector_absolute_sum(self->weights, self->algebra.active);
    workload.accuracy = request.accuracy;
    workload.samples = size_max(request.samples, 1);
    if (!(workload.norm + fabs(readout.identity_weight) < 1e150))
        return FAIL(error, "beta H is too large for floating point");

    if (request.wants & WANT_SAMPLED_HESSIAN)
        return sample_hessian(engine, &workload, request, averages, error);

    Trace trace = {.comm = engine->comm,
                   .kernel = engine->options.kernel,
                   .monitor = engine->monitor,
                   .algebra = &self->algebra,
                   .weights = self->weights,
                   .request = request,
                   .seed = engine->options.seed};
    ThermalSums sums;
    TRY(trace_soundly(engine, &workload, &trace, &readout, &sums, error));
    return comm_agree(engine->comm,
                      !comm_is_root(engine->comm) ||
                          readout_averages(&readout, &sums, &self->results, averages, error),
                      error);
}

void spins_close(Engine *engine)
{
    Spins *self = engine->state;
    if (self->has_grid)
        grid_close(&self->grid);
    pool_free(&self->results);
    algebra_free(&self->algebra);
}
