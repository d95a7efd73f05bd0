#include "engine/planner.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "engine/list.h"
#include "engine/sampling.h"

/* If an engine needs fewer core-seconds than this per evaluation, it is kept even if a later engine in
 * list.def is quicker. This favours the dense engine, which can compute the exact Hessian. */
static const double NEGLIGIBLE_WORK = 0.015;

/* An upper bound on the bytes needed for the curvature (the approximate Hessian of ln Z). The first term
 * covers the lists of products, which model/symmetry/correlators.c limits. The second covers its tables,
 * which grow as the square of a sector's dimension. If a rank has this much to spare, the exact figure is not
 * computed. */
static double curvature_bytes_bound(const Plan *plan)
{
    return 2e9 + ldexp(2 * sizeof(double), 2 * (plan->qubits + 1));
}

/* Whether `plan` should replace `best`, the best plan so far. A plan with infinite work, which marks an
 * engine as a last resort, loses to any other. Otherwise `plan` wins if `best` does not fit in `memory`, or
 * if `plan` fits and is quicker while the work of `best` exceeds NEGLIGIBLE_WORK. */
static bool is_better(const Plan *plan, const Plan *best, double memory)
{
    if (isinf(plan->work) != isinf(best->work))
        return isinf(best->work);
    return !plan_fits(best, memory) ||
           (plan_fits(plan, memory) && best->work > fmax(plan->work, NEGLIGIBLE_WORK));
}

/* Whether the engine answers at least one of the kinds of request in `requests`, which has the bit 1 << kind
 * for each. `requests` = 0 stands for REQUEST_AVERAGES alone. */
static bool answers_any(const EngineType *type, unsigned requests)
{
    for (RequestKind kind = 0; kind < REQUEST_KINDS; kind++)
        if ((requests ? requests >> kind & 1 : kind == REQUEST_AVERAGES) && engine_answers(type, kind))
            return true;
    return false;
}

/* Whether an engine can solve this kind of problem, leaving its size aside. If not, `error` names the
 * obstacle. But `error` is unchanged if the engine answers none of the requests, since another engine of the
 * same name may give a more precise reason. */
static bool can_solve(const EngineType *type, const Problem *problem, unsigned requests, Error *error)
{
    TRY(answers_any(type, requests));
    if (problem->torus.sites && !type->is_expansion)
        return REFUSE(error, "an infinite lattice needs a cluster expansion");
    if (problem->is_at_ground && !type->takes_eigensolver)
        return REFUSE(error,
                      "it takes a large beta, but does not find the energy levels that --beta inf needs");
    return !type->takes || type->takes(problem, error);
}

/* Searches the list of engines from position *index on, and returns the first that the options allow and that
 * can solve the problem, or NULL. *index is left at that engine. */
static const EngineType *next_candidate(size_t *index, const Problem *problem, const EngineOptions *options,
                                        Error *error)
{
    for (const EngineType *type; (type = engine_listed(*index)); ++*index)
        if ((options->name ? text_equal(type->name, options->name) : type->is_exact) &&
            can_solve(type, problem, options->requests, error))
            return type;
    return NULL;
}

/* Returns advice that names the engines able to solve the problem, such as ". Use --engine dense or
 * expansion", or "" if there is none. The device engine needs the user's own apparatus, and is never
 * suggested. */
static LongText suggest_engines(const Problem *problem, unsigned requests)
{
    LongText advice = {""};
    Error ignored;
    for (size_t i = 1, used = 0; engine_name(i); i++) {
        const EngineOptions options = {.name = engine_name(i), .requests = requests};
        const EngineType *type = next_candidate(&(size_t){0}, problem, &options, &ignored);
        if (type && !type->is_external)
            used += (size_t)snprintf(advice.text + used, sizeof advice.text - used, "%s%s",
                                     used ? " or " : ". Use --engine ", type->name);
    }
    return advice;
}

/* Returns the engines that may serve if a plan is too large, such as "--engine expansion for local terms".
 * They all take this kind of problem. An exact engine can help only if the user has named another one that
 * diagonalises. */
static LongText suggest_smaller_engines(const Engine *engine, const Plan *plan)
{
    LongText advice = {""};
    Error ignored;
    for (size_t i = 1, used = 0; engine_name(i); i++) {
        const EngineOptions options = {.name = engine_name(i), .requests = engine->options.requests};
        const EngineType *type = next_candidate(&(size_t){0}, engine->problem, &options, &ignored);
        if (type && !type->is_external && !text_equal(type->name, engine->type->name) &&
            (!type->is_exact || (engine->options.name && plan->solver)))
            used += message_format(advice.text + used, sizeof advice.text - used, "%s--engine %s%s",
                                   used ? ", or " : "", type->name,
                                   type->is_exact       ? ""
                                   : type->is_expansion ? " for local terms"
                                                        : " for a statistical trace");
    }
    return advice;
}

bool planner_check(const Problem *problem, const EngineOptions *options, const EngineType **type,
                   Error *error)
{
    static const char *const default_obstacles[] = {[MEASURED_AVERAGES] = "it computes no thermal averages",
                                                    [MEASURED_CURVES] =
                                                        "it computes no curves over temperature and field",
                                                    [MEASURED_SHOTS] = "it computes no pseudolikelihood"};
    Error obstacle;
    error_set(&obstacle, ERROR_INPUT, "%s", default_obstacles[problem->measured]);
    if ((*type = next_candidate(&(size_t){0}, problem, options, &obstacle)))
        return true;
    error_set(error, obstacle.kind, "%s cannot use the %s engine: %s%s",
              problem->type ? problem->type->command : "qis", options->name ? options->name : "auto",
              obstacle.message, suggest_engines(problem, options->requests).text);
    return false;
}

bool planner_choose(const Demand *demand, double memory, const EngineType **type, Plan *plan, Error *error)
{
    const EngineType *candidate;
    *type = NULL;
    for (size_t i = 0; (candidate = next_candidate(&i, demand->problem, demand->options, error)); i++) {
        Plan candidate_plan = {0};
        TRY(!candidate->cost || candidate->cost(candidate, demand, &candidate_plan, error));
        candidate_plan.engine = candidate->name;
        if (!*type || is_better(&candidate_plan, plan, memory)) {
            *type = candidate;
            *plan = candidate_plan;
        }
    }
    return *type || planner_check(demand->problem, demand->options, type, error);
}

/* Chooses the engine, copies its estimated costs into `engine`, and refuses a problem that would need too
 * much memory or time. */
static bool choose_engine_and_check_size(Engine *engine, Error *error)
{
    const EngineOptions *options = &engine->options;
    Demand demand = {.problem = engine->problem,
                     .options = options,
                     .ranks = engine->comm->size,
                     .samples = 1,
                     .memory = engine->memory};
    Plan plan = {0};
    engine->demand = demand;
    TRY(planner_choose(&demand, engine->memory, &engine->type, &plan, error));
    demand.counts_curvature =
        options->needs_curvature && plan.bytes + curvature_bytes_bound(&plan) > engine->memory;
    TRY(!demand.counts_curvature || planner_choose(&demand, engine->memory, &engine->type, &plan, error));
    engine->name = plan.engine;
    engine->solver = plan.solver;
    engine->work = plan.work;
    engine->idle_ranks =
        plan.busy_ranks && !plan.samples && plan.seconds > 1 ? demand.ranks - plan.busy_ranks : 0;
    memcpy(engine->symmetry, plan.symmetry, sizeof plan.symmetry);
    Plan pilot = plan;
    demand.samples = PILOT_SAMPLES;
    TRY(!plan.samples || engine->type->cost(engine->type, &demand, &pilot, error));
    engine->pilot_work = pilot.work;
    /* Other engines are looked for only if they are needed, since an expansion opens an engine for every
     * cluster. */
    return plan_check(&plan, demand.ranks, engine->memory, options->name, "", error) ||
           plan_check(&plan, demand.ranks, engine->memory, options->name,
                      suggest_smaller_engines(engine, &plan).text, error);
}

bool engine_open(Engine *engine, Error *error)
{
    static const Planner planner = {planner_choose, engine_open, engine_close};
    engine->planner = &planner;
    return (engine->memory > 0 || plan_memory(engine->comm, &engine->memory, error)) &&
           comm_agree(engine->comm, choose_engine_and_check_size(engine, error), error) &&
           engine->type->open(engine, error);
}

void engine_close(Engine *engine)
{
    if (engine->type && engine->type->close && engine->state)
        engine->type->close(engine);
    pool_free(&engine->pool);
    engine->state = NULL;
}
