#include "engine/curves/preparation.h"

#include "base/vector.h"
#include "engine/curves/fixed_levels.h"

/* The cost model expects this many passes at the points' own fields in an evaluation. */
static const double PASSES_AT_OWN_FIELDS = 2;

/* An isotropic model has the total spin to label its levels. It gets effective g values as well only up to
 * this many states, where they cost nothing. */
enum { MOST_ISOTROPIC_STATES_FOR_G = 256 };

bool check_plan_size(const Engine *engine, const Plan *plan, Error *error)
{
    const bool may_expand =
        !engine->type->is_expansion && !curves_are_spectroscopic(&engine->problem->curves);
    return plan_check(plan, engine->comm->size, engine->memory, engine->options.name,
                      may_expand ? "--engine expansion for local terms" : "", error);
}

size_t count_systems(const Engine *engine, int order)
{
    return engine->type->is_expansion ? ((const CurveEngine *)engine->state)->clusters.classes_up_to[order]
                                      : 1;
}

void prepared_pass_free(PreparedPass *pass)
{
    rank_groups_close(&pass->schedule.groups);
    spectrum_list_free(&pass->list);
}

static bool is_wanted(const CurveEngine *self, const Curves *curves, CurveRequest request, PassKind kind,
                      size_t point)
{
    if (kind == AT_OWN_FIELDS && !point_needs_own_field(curves, &self->rotations, point))
        return false;
    if (request.smoothing > 0 && curves_function(curves, point) == THERMAL_SCATTERING)
        return self->smoothed.responses[point].values;
    if (request.smoothing > 0 && curves->zeeman[point] != 0 &&
        curves_function(curves, point) != THERMAL_SUSCEPTIBILITY)
        return false;
    return !request.is_search ||
           (point < curves->fitted_count && !point_needs_quadrature(curves, &self->rotations, point));
}

/* Builds `list`, the diagonalisations that one kind of pass needs. For an expansion, it first enumerates the
 * clusters up to the requested order. */
static bool list_spectra(Engine *engine, CurveRequest request, PassKind kind, SpectrumList *list,
                         Error *error)
{
    CurveEngine *self = engine->state;
    const Curves *curves = &engine->problem->curves;
    const int order = request.resolution.order;
    TRY(lattice_constants_grow(&self->clusters, order, error) &&
        (self->clusters.order >= order || REFUSE(error, "the clusters of %d sites cannot be listed", order)));
    const size_t count = count_systems(engine, order);
    const double most_states = self->rotations.is_isotropic ? MOST_ISOTROPIC_STATES_FOR_G : MOST_STATES_FOR_G;
    *list = (SpectrumList){.curves = curves,
                           .rotations = &self->rotations,
                           .blocks_pool = &engine->pool,
                           .system_count = count,
                           .nodes = request.resolution.nodes,
                           .wants_jacobian = request.wants_jacobian,
                           .estimates_errors = request.estimates_errors,
                           .has_own_fields = kind == AT_OWN_FIELDS,
                           .wants_doublets =
                               request.wants_labels && problem_states(engine->problem) <= most_states};
    bool *wanted = ALLOC(&list->pool, bool, curves->count);
    list->is_wanted = wanted;
    list->weights = ALLOC(&list->pool, double, count);
    TRY(pool_check(&list->pool, error) && RESERVE(&engine->pool, self->systems, count, error));
    for (size_t point = 0; point < curves->count; point++)
        wanted[point] = is_wanted(self, curves, request, kind, point);
    if (engine->type->is_expansion)
        lattice_constants_multipliers(&self->clusters, order, list->weights);
    else
        list->weights[0] = 1;
    for (size_t i = self->system_count; i < count; i = ++self->system_count)
        self->systems[i] = (ZeemanCache){
            .system = engine->type->is_expansion ? &self->clusters.classes[i]->system : &self->whole,
            .uses_symmetry = !engine->options.ignores_symmetry};
    list->systems = self->systems;
    return spectrum_list_build(list, error);
}

static bool make_schedule(const Engine *engine, CurveSchedule *schedule, const SpectrumList *list,
                          size_t sets, int ranks, Error *error)
{
    const Demand demand = {.options = &engine->options, .ranks = ranks, .memory = engine->memory};
    rank_groups_close(&schedule->groups);
    TRY(curve_schedule_make(schedule, list, sets, &demand, error));
    schedule->plan.engine = engine->type->name;
    if (engine->type->is_expansion)
        schedule->plan.remedy = "a lower --order";
    return true;
}

/* Adds the cost of one kind of pass to plans[0], for what is done once, and to plans[1], for each evaluation.
 */
static bool plan_pass(Engine *engine, CurveRequest request, PassKind kind, int ranks, Plan plans[2],
                      Error *error)
{
    AT_SCOPE_END(prepared_pass_free) PreparedPass pass = {0};
    const Plan *plan = &pass.schedule.plan;
    TRY(list_spectra(engine, request, kind, &pass.list, error));
    if (kind == AT_APPLIED_FIELDS) {
        TRY(make_schedule(engine, &pass.schedule, &pass.list, 0, ranks, error));
        plans[0] = *plan;
    }
    TRY(make_schedule(engine, &pass.schedule, &pass.list, request.sets, ranks, error));
    if (kind == AT_APPLIED_FIELDS) {
        plans[1] = *plan;
    } else {
        plans[1].work += PASSES_AT_OWN_FIELDS * plan->work;
        plans[1].seconds += PASSES_AT_OWN_FIELDS * plan->seconds;
    }
    return true;
}

bool plan_request(Engine *engine, CurveRequest request, int ranks, Plan plans[2], Error *error)
{
    return plan_pass(engine, request, AT_APPLIED_FIELDS, ranks, plans, error) &&
           plan_pass(engine, request, AT_OWN_FIELDS, ranks, plans, error);
}

/* Collective. Assigns a pass's diagonalisations for `sets` parameter sets to the ranks, and refuses them if
 * they need too much memory or time. With sets = 0 it takes those that are done only once (fixed_levels.h).
 */
static bool schedule_and_check(Engine *engine, PreparedPass *pass, size_t sets, Error *error)
{
    const Plan *plan = &pass->schedule.plan;
    TRY(comm_agree(engine->comm,
                   make_schedule(engine, &pass->schedule, &pass->list, sets, engine->comm->size, error) &&
                       check_plan_size(engine, plan, error),
                   error));
    engine->solver = plan->solver ? plan->solver : engine->solver;
    return true;
}

static bool prepare_smoothing(Engine *engine, double width, Error *error)
{
    SmoothedLines *smoothed = &((CurveEngine *)engine->state)->smoothed;
    if (width == 0 || width == smoothed->smoothing.width)
        return true;
    pool_free(&smoothed->smoothing.pool);
    if (smoothed_lines_open(smoothed, &engine->problem->curves, engine->problem->targets, width, error))
        return true;
    smoothed->smoothing.width = 0;
    return false;
}

static bool need_same_passes(const CurveRequest *one, const CurveRequest *other)
{
    return one->resolution.order == other->resolution.order &&
           one->resolution.nodes == other->resolution.nodes && one->sets == other->sets &&
           one->wants_jacobian == other->wants_jacobian && one->estimates_errors == other->estimates_errors &&
           one->is_search == other->is_search && one->smoothing == other->smoothing &&
           one->wants_labels == other->wants_labels;
}

/* The pass at the points' own fields has the same sectors as the first, and so needs no fixed levels of its
 * own. */
bool prepare_request(Engine *engine, CurveRequest request, Error *error)
{
    CurveEngine *self = engine->state;
    PreparedPass *first = &self->passes[AT_APPLIED_FIELDS], *further = &self->passes[AT_OWN_FIELDS];
    if (self->is_prepared && need_same_passes(&self->request, &request))
        return true;
    self->is_prepared = false;
    self->request = request;
    prepared_pass_free(first);
    prepared_pass_free(further);
    TRY(comm_agree(engine->comm,
                   prepare_smoothing(engine, request.smoothing, error) &&
                       list_spectra(engine, request, AT_APPLIED_FIELDS, &first->list, error) &&
                       list_spectra(engine, request, AT_OWN_FIELDS, &further->list, error),
                   error) &&
        schedule_and_check(engine, first, 0, error) &&
        comm_agree(engine->comm, monitor_proceeds(engine->monitor, 0) || INTERRUPTED(error), error) &&
        fixed_levels_compute(&first->schedule, engine->comm, engine->monitor, error) &&
        schedule_and_check(engine, further, request.sets, error) &&
        schedule_and_check(engine, first, request.sets, error));
    engine->work = first->schedule.plan.work + PASSES_AT_OWN_FIELDS * further->schedule.plan.work;
    if (!engine->type->is_expansion)
        memcpy(engine->symmetry, first->schedule.plan.symmetry, sizeof engine->symmetry);
    return self->is_prepared = true;
}
