/* The engine for exponentials of Pauli terms. It chooses a tracer and what to measure with it. */
#include "base/vector.h"
#include "engine/engine.h"
#include "engine/facts.h"
#include "engine/readout.h"
#include "engine/tracer.h"

/* The exact Hessian is taken where it is cheap, or where nothing else gives good curvature. */
static const double CHEAP_FLOPS = 3e8, WELCOME_FLOPS = 5e10, BEARABLE_FLOPS = 1e12, FLOPS_A_SECOND = 2e10;

typedef struct {
    Algebra algebra;
    Expansion observed, absolutes;
    Correlators correlators;
    CurvatureKind affordable;
    Workload workload;
    Plan plan;
    double memory;
    Grid grid;
    bool has_grid;
    double *weights;
    Pool results;
} Spins;

static bool prepare(Engine *engine, Spins *self, Error *error)
{
    const Problem *problem = engine->problem;
    TermList absolutes = {0};
    TRY(algebra_build(&self->algebra, problem, !engine->options.ignores_symmetry, error) &&
        workload_of(&self->workload, problem, &self->algebra, &engine->options, engine->comm->size, error));
    self->plan = plan_choose(engine->options.kind, &self->workload, self->memory);
    TRY(plan_check(&self->plan, &self->workload, self->memory,
                   engine->options.kind != ENGINE_AUTO || engine->options.solver, error));
    TRY(facts_of_terms(&engine->facts, &engine->pool, problem, error));
    if (engine->options.needs_parts)
        TRY(facts_of_parts(&engine->facts, &engine->pool, &problem->terms, &absolutes, error));
    TRY(algebra_expand(&self->algebra, &absolutes, &self->absolutes, error) &&
        algebra_expand(&self->algebra, &problem->observed, &self->observed, error));
    self->affordable = correlators_affordable(&self->algebra);
    self->weights = TAKE(&engine->pool, double, self->algebra.active);
    return pool_check(&engine->pool, error);
}

static bool open_spins(Engine *engine, Error *error)
{
    Spins *self = engine->state = TAKE(&engine->pool, Spins, 1);
    TRY(comm_agree(engine->comm, pool_check(&engine->pool, error), error) &&
        plan_memory(engine->comm, &self->memory, error) &&
        comm_agree(engine->comm, prepare(engine, self, error), error));
    engine->kind = self->plan.kind;
    engine->solver = self->plan.solver;
    engine->work = self->plan.work;
    engine->has_large_matrices =
        (self->plan.solver && self->plan.qubits >= 9) || engine->problem->count >= 512;
    return true;
}

static bool takes_exact_hessian(const Spins *self, const Plan *plan, unsigned wants)
{
    if (!plan->solver || !(wants & (WANT_CURVATURE | WANT_HESSIAN)) || self->affordable == CURVATURE_EXACT)
        return false;
    const double count = (double)self->algebra.terms.count, parts = self->algebra.is_real ? 1 : 2;
    const double order = ldexp(1, plan->qubits), numbers = parts * order * order;
    const double flops = ldexp(count * numbers * (4 * parts * order + count), plan->sector_bits);
    const double bytes =
        8 * ((count + 2) * numbers / (plan->grid.rows * plan->grid.columns) + 4 * count * count);
    if (bytes > (self->memory - plan->bytes) / 4)
        return false;
    if (!(wants & WANT_CURVATURE))
        return flops / FLOPS_A_SECOND < count * plan->work;
    return flops <= (self->affordable != CURVATURE_COMMUTATOR ? BEARABLE_FLOPS
                     : wants & WANT_HESSIAN                   ? WELCOME_FLOPS
                                                              : CHEAP_FLOPS);
}

static Tracer *tracer_of(const Plan *plan)
{
    static Tracer *const tracers[] = {[ENGINE_DENSE] = trace_dense,
                                      [ENGINE_CHEBYSHEV] = trace_chebyshev,
                                      [ENGINE_TYPICALITY] = trace_typicality};
    return plan->is_classical ? trace_walsh : tracers[plan->kind];
}

/* Decides what is measured, and makes room for it. */
static bool open_tally(Spins *self, Trace *trace, Readout *readout, Tally *tally, Error *error)
{
    const unsigned wants = trace->request.wants;
    const size_t count = self->algebra.terms.count;
    const bool with_hessian = takes_exact_hessian(self, trace->plan, wants);
    const bool with_correlators =
        !with_hessian &&
        (wants & WANT_CURVATURE || (wants & WANT_HESSIAN && self->affordable == CURVATURE_EXACT));
    if (with_correlators && !self->correlators.words_needed)
        TRY(correlators_build(&self->correlators, &self->algebra, error));
    readout->correlators = with_correlators ? &self->correlators : NULL;
    readout->observed = wants & WANT_OBSERVED ? &self->observed : NULL;
    readout->absolutes = wants & WANT_PARTS ? &self->absolutes : NULL;
    readout->idle_bits = readout->problem->sites - trace->plan->qubits - trace->plan->sector_bits;
    trace->word_count = with_correlators    ? self->correlators.words_needed
                        : readout->observed ? self->observed.words_needed
                                            : self->absolutes.words_needed;
    if (trace->plan->kind == ENGINE_TYPICALITY)
        readout->sampled = trace->sampled = readout->observed ? readout->observed : &self->algebra.terms;
    pool_free(&self->results);
    return tally_open(tally, &self->results, trace->word_count, with_hessian ? count * count : 0,
                      trace->sampled ? readout->samples * (trace->sampled->count + 1) : 0, error);
}

static bool take_tally(Engine *engine, Trace *trace, Readout *readout, Tally *tally, Error *error)
{
    Spins *self = engine->state;
    const Plan *plan = trace->plan;
    const Grid alone = GRID_ALONE;
    TRY(comm_agree(engine->comm, open_tally(self, trace, readout, tally, error), error));
    if (!tally->hessian && vector_largest(self->weights, self->algebra.active) == 0) {
        tally->shift = 0; /* K = 0, where only the identity has a trace */
        tally->words[0] = ldexp(1, plan->qubits + plan->sector_bits);
        return true;
    }
    const bool is_distributed = plan->solver && plan->solver->is_distributed;
    if (is_distributed && !self->has_grid) {
        self->has_grid = true;
        TRY(grid_open(&self->grid, engine->comm, plan->grid, error));
    }
    Trace placed = *trace;
    placed.grid = is_distributed ? &self->grid : &alone;
    return tracer_of(plan)(&placed, tally, error) && tally_reduce(tally, engine->comm, error);
}

static bool is_sound(const Tally *tally, Request request)
{
    return !tally->escaped_bounds && tally->words[0] > 0 && vector_finite(tally->all, tally->size) &&
           readout_accuracy(tally) <= 4 * fmax(request.accuracy, 1e-11) + 4 * tally->blur;
}

/* A series that fails its own checks is tried with certain bounds, and then handed to the dense engine. */
static bool trace_soundly(Engine *engine, const Workload *workload, Trace *trace, Readout *readout,
                          Tally *tally, Error *error)
{
    const Spins *self = engine->state;
    const Plan dense = plan_for(ENGINE_DENSE, workload), plan = plan_for(self->plan.kind, workload);
    const bool has_dense = plan.kind != ENGINE_TYPICALITY && plan_fits(&dense, workload, self->memory);
    const double patience = engine->options.kind == ENGINE_AUTO ? 2 * dense.work : 100 * dense.work + 10;
    Trace attempt = *trace;
    attempt.plan = &plan;
    const bool tries_series = plan.kind != ENGINE_DENSE &&
                              !(has_dense && (plan.work > patience || workload->norm >= LARGEST_SERIES_NORM));
    for (int round = 0; tries_series && round < 2; round++) {
        attempt.distrusts_lanczos = round > 0;
        TRY(take_tally(engine, &attempt, readout, tally, error));
        engine->kind = plan.kind;
        engine->solver = NULL;
        if (is_sound(tally, trace->request))
            return true;
    }
    if (!has_dense)
        return FAIL(error, "the Chebyshev series cannot reach the accuracy needed at this temperature, and "
                           "dense matrices do not fit");
    attempt.plan = &dense;
    engine->kind = ENGINE_DENSE;
    engine->solver = dense.solver;
    return take_tally(engine, &attempt, readout, tally, error);
}

static bool evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    Spins *self = engine->state;
    algebra_weights(&self->algebra, lambda, self->weights);
    Readout readout = {.problem = engine->problem,
                       .algebra = &self->algebra,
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

    Trace trace = {.comm = engine->comm,
                   .kernel = engine->options.kernel,
                   .monitor = engine->monitor,
                   .algebra = &self->algebra,
                   .weights = self->weights,
                   .request = request,
                   .seed = engine->options.seed};
    Tally tally;
    TRY(trace_soundly(engine, &workload, &trace, &readout, &tally, error));
    return comm_agree(engine->comm,
                      !comm_is_root(engine->comm) ||
                          readout_averages(&readout, &tally, &self->results, averages, error),
                      error);
}

static void close_spins(Engine *engine)
{
    Spins *self = engine->state;
    if (self->has_grid)
        grid_close(&self->grid);
    pool_free(&self->results);
    algebra_free(&self->algebra);
}

const EngineType engine_of_spins = {.open = open_spins, .evaluate = evaluate, .close = close_spins};
