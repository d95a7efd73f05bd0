#include "engine/pseudolikelihood/pseudolikelihood.h"

#include "base/vector.h"
#include "engine/pseudolikelihood/blocks.h"
#include "engine/pseudolikelihood/sandwich.h"

/* The Hessian is computed, for Newton's method, if it takes less than NEGLIGIBLE_WORK core-seconds or less
 * than NEWTON_PASSES passes over the shots. Otherwise L-BFGS is used, and every PASSES_PER_ALLOWANCE of
 * its passes allow the Hessian one pass more. Error bars may take DEFAULT_ERROR_WORK core-seconds, unless
 * --max-work is given. */
static const double NEGLIGIBLE_WORK = 3, NEWTON_PASSES = 5, PASSES_PER_ALLOWANCE = 3,
                    DEFAULT_ERROR_WORK = 600;

/* The core-seconds of the linear solves for error bars, per element of the Hessian's blocks. */
static const double SOLVE_WORK = 2e-6;

/* The memory per element of the Hessian's blocks, including the sums over pairs from which they are made. */
static const double BYTES_PER_ELEMENT = 30;

/* The memory for qis plan: the bytes for each product of a term and for each distinct shot, the number of
 * copies of a shot's bits, and the bytes of the buffers of a pass and of the error bars. The benchmark's
 * section record_plans compares the total with runs. */
static const double PRODUCT_BYTES = 700, SHOT_BYTES = 50, SHOT_COPIES = 3, BUFFER_BYTES = 18e6;

/* Whether a pass over the shots should also sum the blocks of the Hessian. They must fit in the memory,
 * and be worth their time. */
static bool should_sum_blocks(const PackedShots *records, const Design *design, const EngineOptions *options,
                              double memory, ClassicalRequest request)
{
    const double work = blocks_work(design, records), most = options->expansion.most_work;
    return request.kind != CLASSICAL_SCORES && BYTES_PER_ELEMENT * blocks_size(design) < memory &&
           (request.kind == CLASSICAL_ERRORS
                ? work + SOLVE_WORK * blocks_size(design) < (most > 0 ? most : DEFAULT_ERROR_WORK)
                : work <
                      fmax(NEGLIGIBLE_WORK, (NEWTON_PASSES + (double)request.round / PASSES_PER_ALLOWANCE) *
                                                blocks_work_of_pass(design, records)));
}

void pseudolikelihood_plan(const Demand *demand, const Design *design, Plan *plan)
{
    const PackedShots *records = &demand->problem->records;
    plan->bytes = BASE_BYTES + PRODUCT_BYTES * (double)terms_products(&demand->problem->terms);
    if (!records->count)
        return;
    const bool in_steps = should_sum_blocks(records, design, demand->options, demand->memory,
                                            (ClassicalRequest){.kind = CLASSICAL_LOSS}),
               in_errors = should_sum_blocks(records, design, demand->options, demand->memory,
                                             (ClassicalRequest){.kind = CLASSICAL_ERRORS});
    plan->work = blocks_work_of_pass(design, records) + in_steps * blocks_work(design, records);
    plan->seconds = plan->work / demand->ranks;
    const double terms = (double)design->terms,
                 cholesky_bytes = terms <= MOST_FACTORISED_TERMS ? sizeof(double) * terms * terms : 0;
    plan->bytes += BUFFER_BYTES +
                   (double)records->count * (SHOT_BYTES + SHOT_COPIES * (double)design->sites / 8) +
                   (in_steps || in_errors) * (BYTES_PER_ELEMENT * blocks_size(design) + cholesky_bytes);
}

static bool open_pass(Pseudolikelihood *self, const Engine *engine, const double *couplings,
                      ClassicalRequest request, Error *error)
{
    const Problem *problem = engine->problem;
    const bool has_all = request.kind == CLASSICAL_SCORES || vector_finite(couplings, problem->count);
    Design *design = has_all ? &self->whole : &self->chosen;
    pool_free(&self->results);
    design_free(&self->chosen);
    TRY(design->first || design_open(design, problem, has_all ? NULL : couplings, error));
    self->pass = (ShotPass){.design = design,
                            .records = &problem->records,
                            .loops = engine->options.kernel->shots,
                            .monitor = engine->monitor,
                            .pool = &self->results,
                            .wants_blocks = should_sum_blocks(&problem->records, design, &engine->options,
                                                              engine->memory, request)};
    return pass_open(&self->pass, couplings, problem->beta, error);
}

static bool solve_with_hessian(const ClassicalResult *result, double *vector, Error *error)
{
    double shortfall;
    return pseudo_hessian_solve(result->context, vector, 1, &shortfall, error);
}

/* A term's score is |gradient| / (standard deviation of the centred gradient). The sites of a product see
 * the same shots, so their contributions may add up coherently. The variance is therefore taken as the
 * Hessian's diagonal times the number of sites. */
static void compute_scores(const Pseudolikelihood *self, const double *gradient, double *scores)
{
    const Design *design = self->pass.design;
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++)
        if (use->term < design->terms)
            scores[use->term] = fmax(scores[use->term], use->size);
    for (size_t j = 0; j < design->terms; j++)
        scores[j] = scores[j] > 0 ? fabs(gradient[j]) / sqrt(scores[j] * self->hessian.diagonal[j]) : 0;
}

static bool collect_result(Pseudolikelihood *self, const Problem *problem, const double *couplings,
                           ClassicalRequest request, ClassicalResult *result, Error *error)
{
    const bool wants_scores = request.kind == CLASSICAL_SCORES;
    double *gradient = ALLOC(&self->results, double, problem->count),
           *scores = ALLOC(&self->results, double, wants_scores * problem->count);
    TRY(pool_check(&self->results, error) &&
        pseudo_hessian_open(&self->hessian, &self->pass, problem, wants_scores ? NULL : couplings, error));
    design_sum_to_terms(self->pass.design, self->pass.gradient, false, gradient);
    *result = (ClassicalResult){.loss = self->pass.loss,
                                .gradient = gradient,
                                .scores = scores,
                                .solve = solve_with_hessian,
                                .solves_exactly = self->pass.blocks,
                                .context = &self->hessian};
    for (size_t j = 0; j < problem->count; j++) {
        const double ridge_gradient = isnan(couplings[j]) ? 0 : design_precision(problem, j) * couplings[j];
        gradient[j] += ridge_gradient;
        result->loss += ridge_gradient != 0 ? ridge_gradient * couplings[j] / 2 : 0;
    }
    if (wants_scores)
        compute_scores(self, gradient, scores);
    return true;
}

bool pseudolikelihood_answer(Pseudolikelihood *self, const Engine *engine, const EngineCall *call,
                             Error *error)
{
    const ClassicalRequest request = *(const ClassicalRequest *)call->arguments;
    const double *couplings = call->parameters;
    ClassicalResult *result = call->result;
    const Comm *comm = engine->comm;
    TRY(comm_agree(comm, open_pass(self, engine, couplings, request, error), error) &&
        pass_run(&self->pass, comm, error) &&
        comm_agree(comm, collect_result(self, engine->problem, couplings, request, result, error), error));
    return request.kind != CLASSICAL_ERRORS || !self->pass.blocks ||
           sandwich_find(&self->pass, &self->hessian, request, comm, result, error);
}

void pseudolikelihood_free(Pseudolikelihood *self)
{
    pool_free(&self->results);
    design_free(&self->whole);
    design_free(&self->chosen);
}
