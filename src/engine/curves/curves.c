/* Computes thermodynamic curves as sums over diagonalisations. A system is the whole model, or one cluster of
 * its linked-cluster expansion. A spectrum belongs to one system in one field, and a reading is one thermal
 * average over a spectrum (spectrum_list.h). In this file `rows` holds the value of every parameter of the
 * model, one for each row of its table. */
#include "engine/curves/curves.h"

#include "base/vector.h"
#include "engine/curves/fixed_levels.h"
#include "engine/curves/sums/sector_sums.h"
#include "engine/expansion/by_order/phase_check.h"
#include "model/curves/instrument.h"

static bool check_size(const Engine *engine, const Plan *plan, Error *error)
{
    return plan_check(plan, engine->comm->size, engine->memory, engine->options.name,
                      engine->type->is_expansion ? "" : "--engine expansion for local terms", error);
}

/* Listing clusters for up to this many core-seconds is allowed whatever --max-work says. */
static const double NEGLIGIBLE_LISTING_WORK = 0.05;

/* A rank keeps at most this many bytes of the sectors' matrices from one evaluation to the next. */
static const double CACHE_BYTES = 250e6;

/* The error of a powder average is estimated as
 * POWDER_ERROR_FACTOR * |value with finer quadrature nodes - value|. */
static const double POWDER_ERROR_FACTOR = 2;

/* The smallest number of quadrature nodes per angle in a powder average. */
enum { FEWEST_NODES = 4 };

typedef struct {
    SpinSystem whole;           /* the whole model */
    RotationSymmetry rotations; /* the spin rotations that leave the model unchanged */
    LatticeConstants clusters;  /* the distinct clusters of the expansion, and how often each occurs */
    LoopClasses bond_loops;     /* the closed loops of bonds, for estimating the expansion's error */
    size_t system_count;
    ZeemanCache *systems;    /* the whole system, or each distinct cluster of the expansion */
    double cache_bytes_left; /* the bytes that are still free for cached matrices */

    bool is_prepared;       /* whether `list` and `schedule` have been made for `request` */
    CurveRequest request;   /* the latest request */
    SpectrumList list;      /* the diagonalisations and thermal averages that `request` needs */
    CurveSchedule schedule; /* which ranks diagonalise which sectors */

    Pool results; /* the memory of the latest evaluation */
    /* for each parameter set, the free couplings and then the free g factors */
    const double *parameters;
    BoltzmannSums sums; /* the sums over the energy levels in the latest evaluation */
} CurveEngine;

static bool open_on_this_rank(Engine *engine, Error *error)
{
    CurveEngine *self = engine->state = ALLOC(&engine->pool, CurveEngine, 1);
    TRY(pool_check(&engine->pool, error) && spin_system_open(&self->whole, engine->problem, error));
    self->rotations = rotation_symmetry_find(&self->whole.problem.terms);
    self->cache_bytes_left = fmin(CACHE_BYTES, engine->memory / 16);
    return !engine->type->is_expansion ||
           (lattice_constants_open(&self->clusters, &self->whole, engine->options.expansion.order, error) &&
            truncation_find_loops(&self->bond_loops, &self->clusters, error));
}

/* Refuses a problem that is too large even at the order of the expansion and the number of powder directions
 * with which a run starts. */
static bool check_lowest_resolution(Engine *engine, Error *error)
{
    CurveRequest request = {.sets = 1, .wants_jacobian = engine->problem->direction == DIRECTION_INVERSE};
    Plan plans[2];
    TRY(curves_lowest_resolution(engine, &request.resolution, error) &&
        curves_plan(engine, request, engine->comm->size, plans, error));
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        engine->has_large_matrices |= plans[i].solver && plans[i].order >= 512;
        TRY(check_size(engine, &plans[i], error));
    }
    return true;
}

static bool open_engine(Engine *engine, Error *error)
{
    return comm_agree(engine->comm,
                      open_on_this_rank(engine, error) &&
                          (engine->options.only_estimates_cost || check_lowest_resolution(engine, error)),
                      error);
}

size_t curves_cluster_count(const Engine *engine, int order)
{
    return engine->type->is_expansion ? ((const CurveEngine *)engine->state)->clusters.classes_up_to[order]
                                      : 1;
}

/* Builds `list`, the diagonalisations that the request needs. For an expansion, it first enumerates the
 * clusters up to the requested order. */
static bool list_spectra(Engine *engine, CurveRequest request, SpectrumList *list, Error *error)
{
    CurveEngine *self = engine->state;
    const int order = request.resolution.order;
    TRY(lattice_constants_grow(&self->clusters, order, error) &&
        (self->clusters.order >= order || REFUSE(error, "the clusters of %d sites cannot be listed", order)));
    const size_t count = curves_cluster_count(engine, order);
    *list = (SpectrumList){.curves = &engine->problem->curves,
                           .rotations = &self->rotations,
                           .blocks_pool = &engine->pool,
                           .system_count = count,
                           .nodes = request.resolution.nodes,
                           .wants_jacobian = request.wants_jacobian,
                           .estimates_errors = request.estimates_errors};
    list->weights = ALLOC(&list->pool, double, count);
    TRY(pool_check(&list->pool, error) && RESERVE(&engine->pool, self->systems, count, error));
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

bool curves_plan(Engine *engine, CurveRequest request, int ranks, Plan plans[2], Error *error)
{
    AT_SCOPE_END(spectrum_list_free) SpectrumList list = {0};
    CurveSchedule schedule = {0};
    bool success = list_spectra(engine, request, &list, error);
    for (size_t i = 0; success && i < 2; i++) {
        success = make_schedule(engine, &schedule, &list, i * request.sets, ranks, error);
        plans[i] = schedule.plan;
    }
    rank_groups_close(&schedule.groups);
    return success;
}

/* Collective. Assigns the diagonalisations for `sets` parameter sets to the ranks, and refuses them if they
 * need too much memory or time. With sets = 0 it takes those that are done only once (fixed_levels.h). */
static bool schedule_and_check(Engine *engine, size_t sets, Error *error)
{
    CurveEngine *self = engine->state;
    const Plan *plan = &self->schedule.plan;
    TRY(comm_agree(engine->comm,
                   make_schedule(engine, &self->schedule, &self->list, sets, engine->comm->size, error) &&
                       check_size(engine, plan, error),
                   error));
    engine->solver = plan->solver ? plan->solver : engine->solver;
    return true;
}

/* Collective. Lists and schedules the diagonalisations of a request, and refuses the request if they are too
 * large. It also diagonalises the sectors whose eigenvectors do not depend on the parameters
 * (fixed_levels.h). */
static bool prepare_request(Engine *engine, CurveRequest request, Error *error)
{
    CurveEngine *self = engine->state;
    const CurveRequest *last = &self->request;
    if (self->is_prepared && last->resolution.order == request.resolution.order &&
        last->resolution.nodes == request.resolution.nodes && last->sets == request.sets &&
        last->wants_jacobian == request.wants_jacobian && last->estimates_errors == request.estimates_errors)
        return true;
    self->is_prepared = false;
    self->request = request;
    spectrum_list_free(&self->list);
    TRY(comm_agree(engine->comm, list_spectra(engine, request, &self->list, error), error) &&
        schedule_and_check(engine, 0, error) &&
        comm_agree(engine->comm, monitor_proceeds(engine->monitor, 0) || INTERRUPTED(error), error) &&
        fixed_levels_compute(&self->schedule, engine->comm, engine->monitor, error) &&
        schedule_and_check(engine, request.sets, error));
    engine->work = self->schedule.plan.work;
    if (!engine->type->is_expansion)
        memcpy(engine->symmetry, self->schedule.plan.symmetry, sizeof engine->symmetry);
    return self->is_prepared = true;
}

/* Diagonalises the sector that `assignment` gives to this rank, and adds it to the engine's Boltzmann sums.
 * `context` is the Engine. */
static bool sum_sector(void *context, const Assignment *assignment, Error *error)
{
    const Engine *engine = context;
    CurveEngine *self = engine->state;
    const CurveWorkItem *item = &self->schedule.items[assignment->sector];
    BlockStore *store = &item->spectrum->blocks->store;
    const double *parameters = self->parameters + item->set * engine->problem->curves.hamiltonian_count;
    const SectorJob job = {*item, parameters, engine->options.kernel->sparse, &self->sums};
    store->room = self->cache_bytes_left;
    const bool success = sector_sums_add(&job, assignment, error);
    block_store_release(store, item->sector);
    self->cache_bytes_left = store->room;
    store->room = 0;
    return success;
}

/* Frees the previous results, zeroes the Boltzmann sums, and picks the free parameters of the Hamiltonian out
 * of `rows`. */
static bool begin_evaluation(Engine *engine, const double *rows, Error *error)
{
    CurveEngine *self = engine->state;
    const Curves *curves = &engine->problem->curves;
    pool_free(&self->results);
    double *parameters = ALLOC(&self->results, double, self->request.sets * curves->hamiltonian_count);
    const size_t sum_length = 1 + self->request.wants_jacobian * curves->hamiltonian_count;
    TRY(boltzmann_sums_open(&self->sums, &self->list, self->request.sets, sum_length, &self->results, error));
    self->parameters = parameters;
    for (size_t set = 0; set < self->request.sets; set++)
        for (size_t j = 0; j < curves->hamiltonian_count; j++)
            *parameters++ = rows[set * engine->problem->count + curves->free[j]];
    return true;
}

/* The typical magnitude, per site, of the quantity at a point, such as the Curie susceptibility for chi. It
 * is roughly the change in the quantity when ln Z changes by 1, and serves to estimate the expansion's
 * truncation error. */
static double typical_magnitude(const Engine *engine, const double *rows, size_t point)
{
    const Problem *problem = engine->problem;
    const Curves *curves = &problem->curves;
    const ThermalFunction function = curves_function(curves, point);
    const double curie = instrument_curie_constant(problem, rows) / problem->sites;
    if (function == THERMAL_AVERAGE)
        return term_bound(&problem->observed, (size_t)curves->observed[point]) / problem->sites;
    if (function == THERMAL_MOMENT)
        return fmin(sqrt(curie), curie * fabs(curves->beta[point] * curves->zeeman[point]));
    return function == THERMAL_SUSCEPTIBILITY ? curie * curves->beta[point] : 1;
}

/* Allocates *log_z, and fills element [system * points + point] with ln Z, averaged over the field directions
 * of a powder. It is NaN for a point that needs no spectrum. */
static bool collect_log_z(const Engine *engine, double **log_z, Pool *pool, Error *error)
{
    const CurveEngine *self = engine->state;
    const size_t points = engine->problem->curves.count, count = self->list.system_count * points;
    double *sums = *log_z = ALLOC(pool, double, count), *weights = ALLOC(pool, double, count);
    TRY(pool_check(pool, error));
    for (size_t i = 0; i < self->list.reading_count; i++) {
        const Reading *reading = &self->list.readings[i];
        const size_t index = reading->key.system * points + reading->point;
        const double weight = reading->key.is_finer ? 0 : fabs(reading->weight);
        sums[index] += weight * boltzmann_sums_log_z(&self->sums, i);
        weights[index] += weight;
    }
    for (size_t index = 0; index < count; index++)
        sums[index] = weights[index] > 0 ? sums[index] / weights[index] : NAN;
    return true;
}

/* Estimates the expansion's truncation error at each point. `system_values` holds the value of each
 * cluster at each point. */
static bool estimate_order_errors(const Engine *engine, const double *rows, const double *system_values,
                                  double *errors, Error *error)
{
    SCOPED_POOL(scratch);
    const CurveEngine *self = engine->state;
    const Curves *curves = &engine->problem->curves;
    const int order = self->request.resolution.order;
    if (!engine->type->is_expansion || !lattice_constants_next_order(&self->clusters, order))
        return true;
    double *coefficients = ALLOC(&scratch, double, 1 + curves->coupling_count),
           *couplings = ALLOC(&scratch, double, self->clusters.operators.graph.link_count);
    TRY(pool_check(&scratch, error));
    coefficients[0] = 1;
    vector_copy(coefficients + 1, self->parameters, curves->coupling_count);
    truncation_find_couplings(&self->clusters, coefficients, couplings);
    const TruncatedExpansion expansion = {&self->clusters, &self->bond_loops, order, couplings};
    for (size_t i = 0; i < curves->count; i++) {
        const ThermalFunction function = curves_function(curves, i);
        const bool is_positive = function == THERMAL_HEAT_CAPACITY || function == THERMAL_ENTROPY ||
                                 (function == THERMAL_SUSCEPTIBILITY && curves->zeeman[i] == 0);
        const TruncationPoint point = {curves->beta[i], system_values + i, curves->count,
                                       typical_magnitude(engine, rows, i), is_positive};
        double sum;
        TRY(truncation_at_order(&expansion, &point, &sum, &errors[i], error));
    }
    double *log_z;
    TRY(collect_log_z(engine, &log_z, &scratch, error));
    const double *g_factors = self->parameters + curves->coupling_count;
    PhaseCheck check = {expansion, curves, self->rotations.is_isotropic, coefficients, g_factors, log_z};
    return phase_check_run(&check, errors, error);
}

/* Estimates a further error of the powder average. With a strong easy axis, the moment reverses within a thin
 * band of field directions about the equator, and this band may lie between the equator and the nearest
 * quadrature node. The result is what the band could add to the point. It falls exponentially once the band's
 * width in cos(theta) exceeds the smallest cos(theta) among the finer nodes. */
static double equatorial_band_error(const Engine *engine, const double *rows, size_t point)
{
    const Problem *problem = engine->problem;
    const Curves *curves = &problem->curves;
    const Resolution resolution = ((const CurveEngine *)engine->state)->request.resolution;
    const double aligned_sites = resolution.order ? fmin(resolution.order, problem->sites) : problem->sites,
                 moment = aligned_sites * sqrt(3 * instrument_curie_constant(problem, rows) / problem->sites),
                 band_width = 1 / fabs(curves->beta[point] * curves->zeeman[point] * moment),
                 lowest_node = 1.45 / pow(powder_finer_nodes(resolution.nodes), 2);
    const ThermalFunction function = curves_function(curves, point);
    const double size = function != THERMAL_SUSCEPTIBILITY && function != THERMAL_MOMENT
                            ? 2 * band_width
                            : moment * band_width * band_width /
                                  (function == THERMAL_MOMENT ? 1 : fabs(curves->zeeman[point]));
    return band_width < 10 * lowest_node
               ? problem->sites / aligned_sites * size * exp(-2 * band_width / lowest_node)
               : 0;
}

/* Sums the contributions to each point over the clusters and powder orientations, estimates the errors if
 * they are asked for, and converts everything to the units of the curves. */
static bool assemble_answer(const Engine *engine, const double *rows, CurveAnswer *answer, Error *error)
{
    CurveEngine *self = engine->state;
    const Problem *problem = engine->problem;
    const Curves *curves = &problem->curves;
    const CurveRequest *request = &self->request;
    const size_t points = curves->count, point_length = 1 + request->wants_jacobian * curves->free_count;
    const double *weights = self->list.weights;
    double *numbers = ALLOC(&self->results, double, request->sets *points *point_length),
           *contribution = ALLOC(&self->results, double, point_length),
           *order_errors = ALLOC(&self->results, double, points),
           *powder_errors = ALLOC(&self->results, double, points),
           *system_values =
               ALLOC(&self->results, double, request->estimates_errors ? self->list.system_count *points : 0);
    TRY(pool_check(&self->results, error));
    for (size_t i = 0; i < self->sums.count; i++) {
        const Reading *reading = &self->list.readings[i % self->list.reading_count];
        const size_t point = reading->point, system = reading->key.system, set = i / self->list.reading_count;
        boltzmann_sums_read(&self->sums, i, contribution);
        vector_scale(contribution, reading->weight, point_length);
        if (request->estimates_errors && point_needs_quadrature(curves, &self->rotations, point))
            powder_errors[point] += (reading->key.is_finer ? POWDER_ERROR_FACTOR : -POWDER_ERROR_FACTOR) *
                                    weights[system] * contribution[0];
        if (reading->key.is_finer)
            continue;
        vector_add(numbers + (set * points + point) * point_length, weights[system], contribution,
                   self->sums.sum_length);
        if (request->estimates_errors)
            system_values[system * points + point] += contribution[0];
    }
    TRY(!request->estimates_errors ||
        estimate_order_errors(engine, rows, system_values, order_errors, error));
    for (size_t point = 0; request->estimates_errors && point < points; point++)
        if (point_needs_quadrature(curves, &self->rotations, point))
            powder_errors[point] = fabs(powder_errors[point]) + equatorial_band_error(engine, rows, point);
    for (size_t i = 0; i < request->sets * points; i++) {
        const double gain = curve_value_from_thermal(problem, i % points, rows + i / points * problem->count,
                                                     numbers + i * point_length, point_length);
        order_errors[i % points] *= isinf(order_errors[i % points]) ? 1 : fabs(gain);
        powder_errors[i % points] = fabs(gain * powder_errors[i % points]);
    }
    *answer = (CurveAnswer){point_length, numbers, order_errors, powder_errors};
    return true;
}

/* Answers REQUEST_CURVES, which comes as two calls. The first has call->evaluations = 0 and the CurveRequest
 * as its arguments, and only prepares. The second brings the parameters, and evaluates the curves. */
static bool answer_curves(Engine *engine, EngineCall *call, Error *error)
{
    CurveEngine *self = engine->state;
    const Comm *comm = engine->comm;
    const double *rows = call->parameters;
    if (!call->evaluations)
        return prepare_request(engine, *(const CurveRequest *)call->arguments, error);
    return comm_agree(comm, begin_evaluation(engine, rows, error), error) &&
           rank_groups_work(&self->schedule.groups, comm, engine->monitor, sum_sector, engine, error) &&
           boltzmann_sums_reduce(&self->sums, comm, error) &&
           comm_agree(comm, !comm_is_root(comm) || assemble_answer(engine, rows, call->result, error), error);
}

/* The preparation is a call of its own, so that its time is not mistaken for that of an evaluation. */
bool curves_evaluate(const Evaluator *evaluator, const double *rows, CurveRequest request,
                     CurveAnswer *answer, Error *error)
{
    EngineCall preparation = {REQUEST_CURVES, CALL_ARGUMENTS(&request), .can_be_postponed = !request.is_last},
               evaluation = {REQUEST_CURVES, rows, request.sets * evaluator->engine->problem->count,
                             CALL_RESULT(answer), .evaluations = request.sets};
    return evaluator->call(evaluator, &preparation, error) && evaluator->call(evaluator, &evaluation, error);
}

bool curves_next_order(Engine *engine, int order, int *next, double *work, Error *error)
{
    LatticeConstants *clusters = &((CurveEngine *)engine->state)->clusters;
    const ExpansionOptions *options = &engine->options.expansion;
    TRY(lattice_constants_grow(clusters, order, error));
    *next = lattice_constants_next_order(clusters, order);
    *next = options->order && *next > options->order ? 0 : *next;
    *work = options->most_work > 0 && !expansion_has_fixed_order(options)
                ? lattice_constants_work(clusters, *next)
                : 0;
    *work = *work > fmax(options->most_work, NEGLIGIBLE_LISTING_WORK) ? *work : 0;
    *next = *work > 0 ? 0 : *next;
    TRY(lattice_constants_grow(clusters, *next, error));
    *next = clusters->order < *next ? -1 : *next;
    return true;
}

bool curves_lowest_resolution(Engine *engine, Resolution *resolution, Error *error)
{
    const CurveEngine *self = engine->state;
    const Curves *curves = &engine->problem->curves;
    const ExpansionOptions *options = &engine->options.expansion;
    *resolution = (Resolution){self->clusters.least_order, 0};
    for (size_t point = 0; point < curves->count; point++)
        if (point_needs_quadrature(curves, &self->rotations, point))
            resolution->nodes = FEWEST_NODES;
    if (options->order && options->order < resolution->order)
        return REFUSE(error, "these terms need --order %d or more", resolution->order);
    for (int next = 1; expansion_has_fixed_order(options) && next > 0;) {
        double work;
        TRY(curves_next_order(engine, resolution->order, &next, &work, error));
        resolution->order = next > 0 ? next : resolution->order;
        if (next < 0)
            return REFUSE(error, "the clusters of more than %d sites cannot be listed; use a lower --order",
                          resolution->order);
    }
    return true;
}

bool curves_depend_on_axis(const Engine *engine)
{
    const Curves *curves = &engine->problem->curves;
    bool has_field = false;
    for (size_t point = 0; point < curves->count; point++)
        has_field |= curves->zeeman[point] != 0 || curves_function(curves, point) == THERMAL_SUSCEPTIBILITY;
    return has_field && !((const CurveEngine *)engine->state)->rotations.is_isotropic;
}

static void close_engine(Engine *engine)
{
    CurveEngine *self = engine->state;
    rank_groups_close(&self->schedule.groups);
    spectrum_list_free(&self->list);
    pool_free(&self->results);
    for (size_t i = 0; i < self->system_count; i++)
        zeeman_cache_close(&self->systems[i]);
    lattice_constants_free(&self->clusters);
    spin_system_free(&self->whole);
}

const EngineType engine_dense_curves = {.name = "dense",
                                        .is_exact = true,
                                        .takes_eigensolver = true,
                                        .open = open_engine,
                                        .answers = {[REQUEST_CURVES] = answer_curves},
                                        .close = close_engine};

const EngineType engine_expansion_curves = {.name = "expansion",
                                            .is_expansion = true,
                                            .open = open_engine,
                                            .answers = {[REQUEST_CURVES] = answer_curves},
                                            .close = close_engine};
