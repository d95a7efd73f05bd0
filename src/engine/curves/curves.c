/* The two engines for curves; curve_engine.h has their state. In this file `rows` holds the value of every
 * parameter of the model, one for each row of its table. */
#include "engine/curves/curves.h"

#include "base/vector.h"
#include "engine/curves/molecular_field.h"
#include "engine/curves/preparation.h"
#include "model/curves/instrument.h"

/* Listing clusters for up to this many core-seconds is allowed whatever --max-work says. */
static const double NEGLIGIBLE_LISTING_WORK = 0.05;

/* A rank keeps at most this many bytes of the sectors' matrices from one evaluation to the next. */
static const double CACHE_BYTES = 250e6;

/* The smallest number of quadrature nodes per angle in a powder average. */
enum { FEWEST_NODES = 4 };

static bool has_molecular_field(const Curves *curves)
{
    for (size_t curve = 0; curve < curves->curve_count; curve++)
        if (curves->correction_rows[curve][ROW_MOLECULAR_FIELD] >= 0)
            return true;
    return false;
}

static bool open_on_this_rank(Engine *engine, Error *error)
{
    CurveEngine *self = engine->state = ALLOC(&engine->pool, CurveEngine, 1);
    TRY(pool_check(&engine->pool, error) && spin_system_open(&self->whole, engine->problem, error));
    self->rotations = spin_system_rotations(&self->whole);
    self->conserves_total_spin =
        curves_have_function(&engine->problem->curves, THERMAL_TRANSITION) &&
        (engine->problem->sites == 1 || rotation_symmetry_find(&self->whole.problem.terms).is_isotropic);
    if (has_molecular_field(&engine->problem->curves) && !has_time_reversal(&self->rotations))
        return REFUSE(error,
                      "a molecular field does not go with terms that are odd in the spins, such as Sz0, "
                      "since those give a moment without a field. Put such a field into the curves");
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
        TRY(check_plan_size(engine, &plans[i], error));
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
    return count_systems(engine, order);
}

bool curves_plan(Engine *engine, CurveRequest request, int ranks, Plan plans[2], Error *error)
{
    return plan_request(engine, request, ranks, plans, error);
}

static bool answer_curves(Engine *engine, EngineCall *call, Error *error)
{
    return call->evaluations
               ? pass_answer(engine, call, error)
               : prepare_request(engine, ((const PassArguments *)call->arguments)->request, error);
}

/* Frees the previous answer, and allocates zeroed values for the prepared request. */
static bool allocate_values(const Engine *engine, ThermalValues *values, Error *error)
{
    CurveEngine *self = engine->state;
    const Curves *curves = &engine->problem->curves;
    const size_t count = self->request.sets * curves->count,
                 width = 1 + self->request.wants_jacobian * curves->free_count;
    Pool *pool = &self->results;
    pool_free(pool);
    *values = (ThermalValues){width,
                              ALLOC(pool, double, count *width),
                              ALLOC(pool, double, count),
                              ALLOC(pool, double, curves->count),
                              ALLOC(pool, double, curves->count),
                              self->request.wants_labels ? ALLOC(pool, LevelLabel, curves->count) : NULL};
    for (size_t point = 0; values->labels && point < curves->count; point++)
        values->labels[point] = (LevelLabel){NAN, {NAN, NAN, NAN}, {NAN, NAN, NAN}};
    return pool_check(pool, error);
}

/* The preparation is a call of its own, so that its time is not mistaken for that of an evaluation. */
bool curves_evaluate(const Evaluator *evaluator, const double *rows, CurveRequest request,
                     CurveAnswer *answer, Error *error)
{
    const Problem *problem = evaluator->engine->problem;
    const CurveEngine *self = evaluator->engine->state;
    const size_t points = problem->curves.count;
    const PassArguments arguments = {.request = request};
    EngineCall preparation = {REQUEST_CURVES, CALL_ARGUMENTS(&arguments),
                              .can_be_postponed = !request.is_last};
    ThermalValues values;
    MolecularFeedback feedback = {0};
    TRY(evaluator->call(evaluator, &preparation, error) &&
        allocate_values(evaluator->engine, &values, error) &&
        pass_call(evaluator, AT_APPLIED_FIELDS, rows, &values, error) &&
        (!has_molecular_field(&problem->curves) ||
         molecular_field_apply(evaluator, rows, &values, &feedback, error)));
    const bool *is_computed = self->passes[AT_APPLIED_FIELDS].list.is_wanted;
    for (size_t set = 0; set < request.sets; set++)
        for (size_t point = 0; point < points; point++) {
            if (!is_computed[point])
                continue;
            const double gain = fabs(curve_value_from_thermal(
                problem, point, rows + set * problem->count,
                values.numbers + (set * points + point) * values.width, values.width));
            values.order_errors[point] *= isinf(values.order_errors[point]) ? 1 : gain;
            values.powder_errors[point] *= gain;
        }
    *answer =
        (CurveAnswer){values.width,  values.numbers, values.order_errors, values.powder_errors, is_computed,
                      values.labels, feedback};
    return true;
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
    for (PassKind kind = 0; kind < PASS_KINDS; kind++)
        prepared_pass_free(&self->passes[kind]);
    pool_free(&self->smoothed.smoothing.pool);
    pool_free(&self->results);
    for (size_t i = 0; i < self->system_count; i++)
        zeeman_cache_close(&self->systems[i]);
    lattice_constants_free(&self->clusters);
    spin_system_free(&self->whole);
}

static bool expansion_takes(const Problem *problem, Error *error)
{
    return !curves_are_spectroscopic(&problem->curves) ||
           REFUSE(error, "levels, transitions and neutron spectra need the engine dense: an expansion in "
                         "clusters has no levels of the whole system");
}

const EngineType engine_dense_curves = {.name = "dense",
                                        .is_exact = true,
                                        .takes_eigensolver = true,
                                        .open = open_engine,
                                        .answers = {[REQUEST_CURVES] = answer_curves},
                                        .close = close_engine};

const EngineType engine_expansion_curves = {.name = "expansion",
                                            .is_expansion = true,
                                            .takes = expansion_takes,
                                            .open = open_engine,
                                            .answers = {[REQUEST_CURVES] = answer_curves},
                                            .close = close_engine};
