#include "engine/planner.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "engine/list.h"
#include "engine/sampling.h"

/* A quicker evaluation is not worth giving up an earlier engine for, such as dense with its exact Hessian. */
static const double NEGLIGIBLE_WORK = 0.015;

/* Its lists are limited by model/symmetry/correlators.c, and its tables by the square of the rows. With this
 * much to spare, the curvature's memory is not worked out. */
static double most_curvature_bytes(const Plan *plan)
{
    return 2e9 + ldexp(2 * sizeof(double), 2 * (plan->qubits + 1));
}

/* Infinite work is that of an engine which leaves the problem to the others. */
static bool is_better(const Plan *plan, const Plan *best, double memory)
{
    if (isinf(plan->work) != isinf(best->work))
        return isinf(best->work);
    return !plan_fits(best, memory) ||
           (plan_fits(plan, memory) && best->work > fmax(plan->work, NEGLIGIBLE_WORK));
}

static bool is_for_task(const EngineType *type, const Problem *problem)
{
    return problem_has_curves(problem)           ? type->is_for_curves
           : problem->measured == MEASURED_SHOTS ? type->inquire != NULL
                                                 : type->evaluate != NULL;
}

bool planner_choose(const Demand *demand, double memory, const EngineType **type, Plan *plan, Error *error)
{
    const char *name = demand->options->name;
    const EngineType *candidate;
    *type = NULL;
    if (demand->problem->torus.sites && !(name && engine_named(name) && engine_named(name)->is_expansion))
        return REFUSE(error, "an infinite lattice needs --engine expansion");
    error_set(error, ERROR_INPUT, "%s",
              problem_has_curves(demand->problem) ? "curves come from levels, so they need dense or expansion"
              : demand->problem->measured == MEASURED_SHOTS
                  ? "the pseudolikelihood needs none, and only montecarlo goes with it"
                  : "there is no such engine");
    for (size_t i = 0; (candidate = engine_listed(i)); i++) {
        if (!(name ? text_equal(candidate->name, name) : candidate->is_exact) ||
            !is_for_task(candidate, demand->problem) || !candidate->takes(demand->problem, error))
            continue;
        Plan own = {0};
        TRY(!candidate->cost || candidate->cost(demand, &own, error));
        own.engine = candidate->name;
        if (!*type || is_better(&own, plan, memory)) {
            *type = candidate;
            *plan = own;
        }
    }
    return *type ||
           WITHIN(error, "qis %s cannot use the %s engine: ",
                  demand->problem->task == TASK_CURVE ? "simulate" : task_name(demand->problem->task),
                  name ? name : "auto");
}

static bool choose(Engine *engine, Error *error)
{
    const EngineOptions *options = &engine->options;
    Demand demand = {.problem = engine->problem,
                     .options = options,
                     .ranks = engine->comm->size,
                     .samples = 1,
                     .memory = engine->memory};
    Plan plan = {0};
    TRY(planner_choose(&demand, engine->memory, &engine->type, &plan, error));
    demand.counts_curvature =
        options->needs_curvature && plan.bytes + most_curvature_bytes(&plan) > engine->memory;
    TRY(!demand.counts_curvature || planner_choose(&demand, engine->memory, &engine->type, &plan, error));
    engine->name = plan.engine;
    engine->solver = plan.solver;
    engine->work = plan.work;
    engine->idle_ranks =
        plan.busy_ranks && !plan.samples && plan.seconds > 1 ? demand.ranks - plan.busy_ranks : 0;
    memcpy(engine->symmetry, plan.symmetry, sizeof plan.symmetry);
    Plan pilot = plan;
    demand.samples = PILOT_SAMPLES;
    TRY(!plan.samples || engine->type->inquire || engine->type->cost(&demand, &pilot, error));
    engine->pilot_work = pilot.work;
    return plan_check(&plan, demand.ranks, engine->memory, options->name, error);
}

const Planner the_planner = {planner_choose, engine_open, engine_close};

bool engine_open(Engine *engine, Error *error)
{
    engine->planner = &the_planner;
    return (engine->memory > 0 || plan_memory(engine->comm, &engine->memory, error)) &&
           comm_agree(engine->comm, choose(engine, error), error) && engine->type->open(engine, error);
}

void engine_close(Engine *engine)
{
    if (engine->type && engine->type->close && engine->state)
        engine->type->close(engine);
    pool_free(&engine->pool);
    engine->state = NULL;
}
