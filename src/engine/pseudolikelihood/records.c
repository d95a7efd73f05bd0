/* The engine "records", which the command `qis learn` uses unless Monte Carlo is asked for. It evaluates the
 * pseudolikelihood of measured shots, and cannot compute thermal averages. */
#include "engine/pseudolikelihood/pseudolikelihood.h"

static bool open_engine(Engine *engine, Error *error)
{
    engine->state = ALLOC(&engine->pool, Pseudolikelihood, 1);
    engine->has_large_matrices = engine->problem->count >= 1000;
    return comm_agree(engine->comm, pool_check(&engine->pool, error), error);
}

/* Estimates the time and memory, but only for the command `qis plan`. Other commands skip the estimate, since
 * it takes as long as a pass over a small set of shots. */
static bool estimate_cost(const EngineType *type, const Demand *demand, Plan *plan, Error *error)
{
    (void)type;
    AT_SCOPE_END(design_free) Design design = {0};
    if (!demand->options->only_estimates_cost)
        return true;
    TRY(design_open(&design, demand->problem, NULL, error));
    pseudolikelihood_plan(demand, &design, plan);
    return true;
}

static bool answer_pseudolikelihood(Engine *engine, EngineCall *call, Error *error)
{
    return pseudolikelihood_answer(engine->state, engine, call, error);
}

static void close_engine(Engine *engine)
{
    pseudolikelihood_free(engine->state);
}

const EngineType engine_records = {.name = "records",
                                   .is_exact = true,
                                   .takes = design_takes,
                                   .cost = estimate_cost,
                                   .open = open_engine,
                                   .answers = {[REQUEST_PSEUDOLIKELIHOOD] = answer_pseudolikelihood},
                                   .close = close_engine};
