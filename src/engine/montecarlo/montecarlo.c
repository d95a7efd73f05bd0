/* The Monte Carlo engine, for classical spins (all terms diagonal) in systems of any size. It samples by
 * parallel tempering. It also answers requests for the pseudolikelihood, because the command `qis learn`
 * starts its Monte Carlo fit from the pseudolikelihood's estimate. */
#include "base/vector.h"
#include "engine/montecarlo/matching.h"
#include "engine/pseudolikelihood/blocks.h"
#include "engine/pseudolikelihood/pseudolikelihood.h"

/* Each Monte Carlo run keeps up to 64 * KEPT_WORDS spin configurations, from which the covariance of the
 * terms is computed. A word holds one spin of 64 configurations. */
enum { KEPT_WORDS = 64 };
/* A large system keeps fewer words per spin, to stay within MOST_KEPT_BITS per run, but never fewer than
 * FEWEST_KEPT_WORDS. */
enum { FEWEST_KEPT_WORDS = 4, MOST_KEPT_BITS = 1 << 24 };

/* A Newton step takes about as long as this many passes of the pseudolikelihood over the kept samples. */
static const double PASSES_PER_STEP = 4;

typedef struct {
    Design design;           /* which products of spins enter each site's local field */
    bool design_omits_terms; /* whether `design` lacks the left-out terms (coupling NaN) */
    TermList measured;       /* the terms that the latest Monte Carlo runs measured */
    Pool results;            /* the memory of the latest answer, freed at the next request */
    IsingModel model;        /* the couplings of the latest request, laid out for sampling */
    Tempering tempering;     /* the latest Monte Carlo runs, with their averages */
    Pseudolikelihood pseudolikelihood;
} MonteCarlo;

static bool open_engine(Engine *engine, Error *error)
{
    const Problem *problem = engine->problem;
    MonteCarlo *self = engine->state = ALLOC(&engine->pool, MonteCarlo, 1);
    const bool is_open = pool_check(&engine->pool, error) && design_open(&self->design, problem, NULL, error);
    TRY(comm_agree(engine->comm, is_open, error));
    engine->work =
        tempering_work(&self->design, problem_is_forward(problem) ? &problem->observed : &problem->terms);
    return true;
}

/* The number of configurations that each run may keep, divided by 64. */
static size_t kept_words_per_spin(const Design *design)
{
    return size_max(size_min(KEPT_WORDS, MOST_KEPT_BITS / 64 / (design->sites + 1)), FEWEST_KEPT_WORDS);
}

/* Collective. Runs parallel tempering and measures the given terms. A coupling of NaN means that its term is
 * left out of the model; for CLASSICAL_MOMENTS, self->design is then rebuilt without such terms. */
static bool run_tempering(Engine *engine, const double *couplings, const TermList *measured,
                          ClassicalRequest request, Error *error)
{
    MonteCarlo *self = engine->state;
    const Problem *problem = engine->problem;
    const bool omits_terms = request.kind == CLASSICAL_MOMENTS && !vector_finite(couplings, problem->count),
               needs_new_design = omits_terms || self->design_omits_terms;
    self->design_omits_terms = omits_terms;
    if (needs_new_design)
        design_free(&self->design);
    TRY(comm_agree(engine->comm,
                   (!needs_new_design || design_open(&self->design, problem, couplings, error)) &&
                       ising_model_open(&self->model, &self->design, engine->options.kernel->shots, couplings,
                                        problem->beta, &self->results, error),
                   error));
    engine->work = tempering_work(&self->design, measured);
    const size_t words = kept_words_per_spin(&self->design);
    self->tempering = (Tempering){.pool = &self->results,
                                  .model = &self->model,
                                  .terms = measured,
                                  .monitor = engine->monitor,
                                  .seed = scramble(engine->options.seed) + request.round,
                                  .sweeps = request.samples,
                                  .kept_words = request.wants_step || request.wants_covariance ? words : 0};
    return tempering_run(&self->tempering, engine->comm, error);
}

/* Answers REQUEST_AVERAGES by sampling the observed terms and the energy. Monte Carlo gives neither ln Z nor
 * the entropy, so those are NaN. */
static bool evaluate(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                     Error *error)
{
    MonteCarlo *self = engine->state;
    const Problem *problem = engine->problem;
    pool_free(&self->results);
    double *couplings = pool_copy(&self->results, lambda, problem->count, sizeof *lambda);
    TRY(comm_agree(engine->comm, pool_check(&self->results, error), error));
    vector_scale(couplings, -1, problem->count);
    TRY(run_tempering(engine, couplings, &problem->observed, (ClassicalRequest){.samples = request.samples},
                      error));
    const RunAverages *sampled = &self->tempering.averages;
    double constant = problem->prior.count ? problem->beta * term_identity(&problem->prior, 0) : 0;
    for (size_t j = 0; j < problem->count; j++)
        constant += couplings[j] * term_identity(&problem->terms, j);
    *averages = (Averages){.potential = NAN,
                           .entropy = NAN,
                           .support = NAN,
                           .mean = -sampled->energy - constant,
                           .variance = sampled->variance,
                           .observed = sampled->values,
                           .observed_noise = sampled->errors,
                           .mean_noise = sampled->energy_error,
                           .variance_noise = sampled->variance_error,
                           .warning = sampled->warning};
    return true;
}

static bool answer_pseudolikelihood(Engine *engine, EngineCall *call, Error *error)
{
    return pseudolikelihood_answer(&((MonteCarlo *)engine->state)->pseudolikelihood, engine, call, error);
}

/* Lists the fitted terms, followed by the held-out terms (problem->observed), whose averages are only
 * predicted. */
static bool list_fitted_and_held_out_terms(TermList *all, const Problem *problem, Pool *pool, Error *error)
{
    *all = (TermList){0};
    return terms_append(all, pool, &problem->terms, error) &&
           terms_append(all, pool, &problem->observed, error);
}

/* Answers REQUEST_MOMENTS: samples the means of the terms, and if requested computes the Newton step of the
 * couplings and the covariance of the terms. */
static bool answer_moments(Engine *engine, EngineCall *call, Error *error)
{
    MonteCarlo *self = engine->state;
    const Problem *problem = engine->problem;
    const ClassicalRequest request = *(const ClassicalRequest *)call->arguments;
    const double *couplings = call->parameters;
    const size_t count = problem->count,
                 held_out_count = request.wants_covariance ? problem->observed.count : 0;
    pseudolikelihood_free(&self->pseudolikelihood);
    pool_free(&self->results);
    double *step = request.wants_step ? ALLOC(&self->results, double, count) : NULL,
           *covariance = request.wants_covariance
                             ? ALLOC(&self->results, double, count *(count + held_out_count))
                             : NULL;
    self->measured = problem->terms;
    TRY(comm_agree(engine->comm,
                   !held_out_count ||
                       list_fitted_and_held_out_terms(&self->measured, problem, &self->results, error),
                   error) &&
        run_tempering(engine, couplings, &self->measured, request, error) &&
        (!step || matching_step(engine, &self->tempering, couplings, step, error)) &&
        (!covariance || matching_covariance(engine, &self->tempering, couplings, covariance, error)));
    const RunAverages *sampled = &self->tempering.averages;
    *(ClassicalResult *)call->result = (ClassicalResult){.values = sampled->values,
                                                         .noise = sampled->noise,
                                                         .value_errors = sampled->errors,
                                                         .step = step,
                                                         .covariance = covariance,
                                                         .warning = sampled->warning};
    return true;
}

/* Estimates the time and memory, but only for the command `qis plan`, since the estimate takes as long as
 * opening the engine. It counts the sweeps at two temperatures, and a Newton step. A cold system needs more
 * temperatures, but how many depends on couplings that are not yet known. */
static bool estimate_cost(const EngineType *type, const Demand *demand, Plan *plan, Error *error)
{
    (void)type;
    AT_SCOPE_END(design_free) Design design = {0};
    const Problem *problem = demand->problem;
    if (!demand->options->only_estimates_cost)
        return true;
    TRY(design_open(&design, problem, NULL, error));
    pseudolikelihood_plan(demand, &design, plan);
    const double count = (double)problem->count, sites = (double)design.sites;
    plan->samples = demand->samples;
    /* The Newton step uses the kept configurations and, if there are measured shots, equally many shots. */
    const PackedShots step_samples = {
        .count = size_min(demand->samples, kept_words_per_spin(&design) * 64 * RUNS) *
                 (problem->records.count ? 2 : 1)};
    plan->work = (double)demand->samples * tempering_work(&design, &problem->terms) +
                 PASSES_PER_STEP * gradient_pass_work(&design, &step_samples);
    plan->busy_ranks = demand->ranks < RUNS ? demand->ranks : RUNS;
    plan->seconds = plan->work / RUNS * ceil((double)RUNS / demand->ranks);
    plan->bytes +=
        sizeof(double) * (2 * RUNS * count + design.is_dense * sites * sites +
                          demand->counts_error_bars * 5 * count * count) +
        2 * RUNS * sites * (double)(kept_words_per_spin(&design) * sizeof(uint64_t)) / plan->busy_ranks;
    return true;
}

static void close_engine(Engine *engine)
{
    MonteCarlo *self = engine->state;
    pool_free(&self->results);
    pseudolikelihood_free(&self->pseudolikelihood);
    design_free(&self->design);
}

const EngineType engine_montecarlo = {
    .name = "montecarlo",
    .is_sampled = true,
    .takes = design_takes,
    .cost = estimate_cost,
    .open = open_engine,
    .evaluate = evaluate,
    .answers = {[REQUEST_PSEUDOLIKELIHOOD] = answer_pseudolikelihood, [REQUEST_MOMENTS] = answer_moments},
    .close = close_engine};
