#include "engine/pseudolikelihood/pseudolikelihood.h"

#include "base/vector.h"
#include "engine/pseudolikelihood/blocks.h"
#include "engine/pseudolikelihood/sandwich.h"
#include "engine/spins/workload.h"

/* Newton's method pays while the Hessian takes less than this many core-seconds, or passes; or once L-BFGS
 * has spent a few times as much. Error bars may take the last, in core-seconds, unless --max-work says
 * otherwise. */
static const double SLIGHT_WORK = 3, NEWTON_PASSES = 5, PATIENCE = 3, USUAL_ERROR_WORK = 600;

/* The multiply-adds of the solves for error bars, by element of the blocks, in core-seconds. */
static const double SOLVING = 2e-6;

/* Of the memory: the blocks, and the sums by pairs. */
static const double BYTES_AN_ELEMENT = 30;

/* Measured: the bytes for each product of a term, and for each distinct shot beside the copies of its bits.
 */
static const double PRODUCT_BYTES = 700, SHOT_BYTES = 50, SHOT_COPIES = 3;

static void forget(Pseudolikelihood *self)
{
    pool_free(&self->results);
    pool_free(&self->pass.pool);
    pool_free(&self->hessian.pool);
}

/* Whether a pass also sums the blocks of the Hessian: that must fit in the memory, and be worth its time. */
static bool takes_blocks(const Records *records, const Design *design, const EngineOptions *options,
                         double memory, Inquiry inquiry)
{
    const double work = blocks_work(design, records), most = options->expansion.most_work;
    return inquiry.kind != INQUIRE_SCORES && BYTES_AN_ELEMENT * blocks_size(design) < memory &&
           (inquiry.kind == INQUIRE_ERRORS
                ? work + SOLVING * blocks_size(design) < (most > 0 ? most : USUAL_ERROR_WORK)
                : work < fmax(SLIGHT_WORK, (NEWTON_PASSES + (double)inquiry.round / PATIENCE) *
                                               blocks_work_of_pass(design, records)));
}

void pseudolikelihood_plan(const Demand *demand, const Design *design, Plan *plan)
{
    const Records *records = &demand->problem->records;
    plan->bytes = BASE_BYTES + PRODUCT_BYTES * (double)terms_products(&demand->problem->terms);
    if (!records->count)
        return;
    const bool in_steps = takes_blocks(records, design, demand->options, demand->memory,
                                       (Inquiry){.kind = INQUIRE_LOSS}),
               in_errors = takes_blocks(records, design, demand->options, demand->memory,
                                        (Inquiry){.kind = INQUIRE_ERRORS});
    plan->work = blocks_work_of_pass(design, records) + in_steps * blocks_work(design, records);
    plan->seconds = plan->work / demand->ranks;
    plan->bytes += (double)records->count * (SHOT_BYTES + SHOT_COPIES * (double)design->sites / 8) +
                   (in_steps || in_errors) * BYTES_AN_ELEMENT * blocks_size(design);
}

static bool begin(Pseudolikelihood *self, const Engine *engine, const double *couplings, Inquiry inquiry,
                  Error *error)
{
    const Problem *problem = engine->problem;
    const bool has_all = inquiry.kind == INQUIRE_SCORES || vector_finite(couplings, problem->count);
    Design *design = has_all ? &self->whole : &self->chosen;
    forget(self);
    design_free(&self->chosen);
    TRY(design->first || design_open(design, problem, has_all ? NULL : couplings, error));
    self->pass = (ShotPass){
        .design = design,
        .records = &problem->records,
        .loops = engine->options.kernel->shots,
        .monitor = engine->monitor,
        .wants_means = true,
        .wants_blocks = takes_blocks(&problem->records, design, &engine->options, engine->memory, inquiry)};
    return pass_open(&self->pass, couplings, problem->beta, error);
}

static bool solve(const Findings *findings, double *vector, Error *error)
{
    double shortfall;
    return pseudo_hessian_solve(findings->context, vector, 1, &shortfall, error);
}

/* A score is a centred gradient over its error. Each site of a product sees the same shots, so their parts of
 * its variance may add up coherently. */
static void find_scores(const Pseudolikelihood *self, const double *gradient, double *scores)
{
    const Design *design = self->pass.design;
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++)
        if (use->term < design->terms)
            scores[use->term] = fmax(scores[use->term], use->size);
    for (size_t j = 0; j < design->terms; j++)
        scores[j] = scores[j] > 0 ? fabs(gradient[j]) / sqrt(scores[j] * self->hessian.diagonal[j]) : 0;
}

static bool read_pass(Pseudolikelihood *self, const Problem *problem, const double *couplings,
                      Inquiry inquiry, Findings *findings, Error *error)
{
    const bool wants_scores = inquiry.kind == INQUIRE_SCORES;
    double *gradient = TAKE(&self->results, double, problem->count),
           *scores = TAKE(&self->results, double, wants_scores * problem->count);
    TRY(pool_check(&self->results, error) &&
        pseudo_hessian_open(&self->hessian, &self->pass, problem, wants_scores ? NULL : couplings, error));
    design_collect(self->pass.design, self->pass.gradient, false, gradient);
    *findings = (Findings){.loss = self->pass.loss,
                           .gradient = gradient,
                           .scores = scores,
                           .solve = solve,
                           .solves_exactly = self->pass.blocks,
                           .context = &self->hessian};
    for (size_t j = 0; j < problem->count; j++) {
        const double pull = isnan(couplings[j]) ? 0 : design_precision(problem, j) * couplings[j];
        gradient[j] += pull;
        findings->loss += pull != 0 ? pull * couplings[j] / 2 : 0;
    }
    if (wants_scores)
        find_scores(self, gradient, scores);
    return true;
}

bool pseudolikelihood_answer(Pseudolikelihood *self, const Engine *engine, const EngineCall *call,
                             Error *error)
{
    const Inquiry inquiry = *(const Inquiry *)call->arguments;
    const double *couplings = call->parameters;
    Findings *findings = call->result;
    const Comm *comm = engine->comm;
    TRY(comm_agree(comm, begin(self, engine, couplings, inquiry, error), error) &&
        pass_run(&self->pass, comm, error) &&
        comm_agree(comm, read_pass(self, engine->problem, couplings, inquiry, findings, error), error));
    return inquiry.kind != INQUIRE_ERRORS || !self->pass.blocks ||
           sandwich_find(&self->pass, &self->hessian, inquiry, comm, &self->results, findings, error);
}

void pseudolikelihood_free(Pseudolikelihood *self)
{
    forget(self);
    design_free(&self->whole);
    design_free(&self->chosen);
}
