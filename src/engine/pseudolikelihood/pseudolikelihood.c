#include "engine/pseudolikelihood/pseudolikelihood.h"

#include "base/vector.h"
#include "engine/pseudolikelihood/blocks.h"
#include "engine/pseudolikelihood/sandwich.h"

/* A fit uses Newton's method if computing the Hessian is cheap, and otherwise L-BFGS. The Hessian always
 * counts as cheap below this many core-seconds. */
static const double CHEAP_HESSIAN_WORK = 3;

/* The Hessian also counts as cheap if it costs less than
 * NEWTON_PASSES + (requests so far) / REQUESTS_PER_EXTRA_PASS passes over the shots. So a fit that converges
 * slowly changes to Newton's method. */
static const double NEWTON_PASSES = 5, REQUESTS_PER_EXTRA_PASS = 3;

/* The core-seconds that the error bars may take, unless --max-work is given. */
static const double DEFAULT_ERROR_WORK = 600;

/* The Hessian is stored as one block for each site (blocks.h). The linear solves for the error bars take this
 * many core-seconds per element of those blocks. */
static const double SOLVE_WORK_PER_ELEMENT = 2e-6;

/* The bytes per element of the Hessian's blocks, including the scratch space for summing them. */
static const double HESSIAN_BYTES_PER_ELEMENT = 30;

/* The bytes from which the command `qis plan` estimates the memory of a fit. The benchmark `record_plans`
 * compares the estimate with real runs. */
static const double PRODUCT_BYTES = 700, /* for each product of spins in the terms */
    SHOT_BYTES = 50,                     /* for each distinct shot, besides its bits */
    SHOT_COPIES = 3,                     /* the number of copies of each distinct shot's bits */
    BUFFER_BYTES = 18e6;                 /* for the buffers of a pass over the shots and of the error bars */

/* Whether a pass over the shots should also sum the blocks of the Hessian. The blocks must fit in `memory`.
 * For the error bars their time must be within the budget, and for a step of the fit it must count as cheap
 * (CHEAP_HESSIAN_WORK, NEWTON_PASSES). The scores never need them. */
static bool should_sum_hessian(const PackedShots *records, const Design *design, const EngineOptions *options,
                               double memory, ClassicalRequest request)
{
    const double work = blocks_work(design, records), most = options->expansion.most_work;
    return request.kind != CLASSICAL_SCORES && HESSIAN_BYTES_PER_ELEMENT * blocks_size(design) < memory &&
           (request.kind == CLASSICAL_ERRORS
                ? work + SOLVE_WORK_PER_ELEMENT * blocks_size(design) < (most > 0 ? most : DEFAULT_ERROR_WORK)
                : work < fmax(CHEAP_HESSIAN_WORK,
                              (NEWTON_PASSES + (double)request.round / REQUESTS_PER_EXTRA_PASS) *
                                  gradient_pass_work(design, records)));
}

void pseudolikelihood_plan(const Demand *demand, const Design *design, Plan *plan)
{
    const PackedShots *records = &demand->problem->records;
    plan->bytes = BASE_BYTES + PRODUCT_BYTES * (double)terms_products(&demand->problem->terms);
    if (!records->count)
        return;
    const bool fit_has_blocks = should_sum_hessian(records, design, demand->options, demand->memory,
                                                   (ClassicalRequest){.kind = CLASSICAL_LOSS}),
               errors_have_blocks = should_sum_hessian(records, design, demand->options, demand->memory,
                                                       (ClassicalRequest){.kind = CLASSICAL_ERRORS});
    plan->work = gradient_pass_work(design, records) + fit_has_blocks * blocks_work(design, records);
    plan->seconds = plan->work / demand->ranks;
    const double terms = (double)design->terms,
                 cholesky_bytes = terms <= MOST_FACTORISED_TERMS ? sizeof(double) * terms * terms : 0;
    plan->bytes += BUFFER_BYTES +
                   (double)records->count * (SHOT_BYTES + SHOT_COPIES * (double)design->sites / 8) +
                   (fit_has_blocks || errors_have_blocks) *
                       (HESSIAN_BYTES_PER_ELEMENT * blocks_size(design) + cholesky_bytes);
}

/* Frees the previous answer, and prepares self->pass for summing over the shots at these couplings. */
static bool open_pass(Pseudolikelihood *self, const Engine *engine, const double *couplings,
                      ClassicalRequest request, Error *error)
{
    const Problem *problem = engine->problem;
    const bool has_all_terms = request.kind == CLASSICAL_SCORES || vector_finite(couplings, problem->count);
    Design *design = has_all_terms ? &self->full_design : &self->selected_design;
    pool_free(&self->results);
    design_free(&self->selected_design);
    TRY(design->first_slot || design_open(design, problem, has_all_terms ? NULL : couplings, error));
    self->shots = problem->records;
    self->shots.readout = request.ignores_readout ? NULL : self->shots.readout;
    self->pass = (ShotPass){
        .design = design,
        .records = &self->shots,
        .loops = engine->options.kernel->shots,
        .monitor = engine->monitor,
        .pool = &self->results,
        .wants_blocks = should_sum_hessian(&self->shots, design, &engine->options, engine->memory, request)};
    return pass_open(&self->pass, couplings, problem->beta, error);
}

static bool solve_with_hessian(const ClassicalResult *result, double *vector, Error *error)
{
    double residual;
    return pseudo_hessian_solve(result->context, vector, 1, &residual, error);
}

/* Computes each term's score, |gradient| / sqrt(variance of the gradient), which says how strongly the data
 * calls for the term. The variance is taken as n * (the Hessian's diagonal element), where n is the largest
 * number of spins in a product of the term. The factor n allows for the n sites' contributions being
 * correlated, since they come from the same shots. Correlated shots inflate the variance, and with readout
 * errors it is scaled by each site's ratio of squared slope to curvature. */
static void compute_scores(const Pseudolikelihood *self, const double *gradient, double *scores)
{
    const ShotPass *pass = &self->pass;
    const Design *design = pass->design;
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++) {
        const double inflation =
            fmax(pass->records->correlation.least_inflation, 1) *
            (pass->site_losses ? fmax(pass->squared_slopes[use->site] / pass->site_losses[use->site], 1) : 1);
        if (use->term < design->terms)
            scores[use->term] = fmax(scores[use->term], use->spin_count * inflation);
    }
    for (size_t j = 0; j < design->terms; j++)
        scores[j] = scores[j] > 0 ? fabs(gradient[j]) / sqrt(scores[j] * self->hessian.diagonal[j]) : 0;
}

/* Fills `result` from the finished pass over the shots. It converts the gradient from slots to terms, adds
 * the Gaussian prior's penalty to the loss and the gradient, and computes the scores if they are wanted. */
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
                                .context = &self->hessian,
                                .unbounded_site = -1};
    for (int site = 0; self->pass.site_losses && site < problem->sites; site++)
        result->unbounded_site = self->pass.site_losses[site] > 0 ? result->unbounded_site : site;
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
    design_free(&self->full_design);
    design_free(&self->selected_design);
}
