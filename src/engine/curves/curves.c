#include "engine/curves/curves.h"

#include "base/vector.h"
#include "engine/curves/pivots.h"
#include "engine/curves/sums/sector_sums.h"
#include "engine/expansion/census/phase_check.h"
#include "model/curves/instrument.h"

/* Core-seconds for listing clusters that no --max-work forbids. */
static const double SLIGHT_LISTING = 0.05;

/* For the matrices that are kept from one evaluation to the next. */
static const double STORE_BYTES = 250e6;

/* A powder's error is taken for this many times the change that finer nodes make. */
static const double NODE_MARGIN = 2;

enum { FEWEST_NODES = 4 };

typedef struct {
    Specimen whole;
    Rotations rotations;
    Census census;
    Loops loops;
    size_t subject_count;
    Subject *subjects; /* the whole, or each kind of cluster */
    double room;       /* that is left in the stores */

    bool is_prepared;
    CurveRequest request;
    Agenda agenda;
    Labour labour;

    Pool results;
    const double *parameters; /* the acting ones of each set */
    Tally tally;
} CurveEngine;

static bool open_own(Engine *engine, Error *error)
{
    CurveEngine *self = engine->state = TAKE(&engine->pool, CurveEngine, 1);
    TRY(pool_check(&engine->pool, error) && specimen_open(&self->whole, engine->problem, error));
    self->rotations = rotations_find(&self->whole.problem.terms);
    self->room = fmin(STORE_BYTES, engine->memory / 16);
    return !engine->type->is_expansion ||
           (census_open(&self->census, &self->whole, engine->options.expansion.order, error) &&
            tail_find_loops(&self->loops, &self->census, error));
}

static bool check_coarsest(Engine *engine, Error *error)
{
    CurveRequest request = {.sets = 1, .wants_slopes = engine->problem->direction == DIRECTION_INVERSE};
    Plan plans[2];
    TRY(curves_coarsest(engine, &request.fineness, error) &&
        curves_plan(engine, request, engine->comm->size, plans, error));
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        engine->has_large_matrices |= plans[i].solver && plans[i].order >= 512;
        TRY(plan_check(&plans[i], engine->comm->size, engine->memory, engine->options.name, error));
    }
    return true;
}

static bool open_engine(Engine *engine, Error *error)
{
    return comm_agree(
        engine->comm,
        open_own(engine, error) && (engine->options.is_planned || check_coarsest(engine, error)), error);
}

static size_t subjects_at(const Engine *engine, int order)
{
    return engine->type->is_expansion ? ((const CurveEngine *)engine->state)->census.kinds_by[order] : 1;
}

/* NULL if the pool fails. */
static double *weights_at(const Engine *engine, int order, Pool *pool)
{
    double *weights = TAKE(pool, double, subjects_at(engine, order));
    if (weights && engine->type->is_expansion)
        census_weights(&((const CurveEngine *)engine->state)->census, order, weights);
    else if (weights)
        weights[0] = 1;
    return weights;
}

static bool make_agenda(Engine *engine, CurveRequest request, Agenda *agenda, Error *error)
{
    SCOPED_POOL(scratch);
    CurveEngine *self = engine->state;
    const int order = request.fineness.order;
    TRY(census_grow(&self->census, order, error) &&
        (self->census.order >= order || REFUSE(error, "the clusters of %d sites cannot be listed", order)));
    const size_t count = subjects_at(engine, order);
    const double *weights = weights_at(engine, order, &scratch);
    TRY(pool_check(&scratch, error) && RESERVE(&engine->pool, self->subjects, count, error));
    for (size_t i = self->subject_count; i < count; i = ++self->subject_count)
        self->subjects[i] = (Subject){
            .specimen = engine->type->is_expansion ? &self->census.kinds[i]->specimen : &self->whole,
            .uses_symmetry = !engine->options.ignores_symmetry};
    const AgendaNeeds needs = {
        &engine->problem->curves, &self->rotations,     self->subjects,  &engine->pool, count, weights,
        request.fineness.nodes,   request.wants_slopes, request.assesses};
    return agenda_make(agenda, &needs, error);
}

static bool deal(const Engine *engine, Labour *labour, const Agenda *agenda, size_t sets, int ranks,
                 Error *error)
{
    const Demand demand = {.options = &engine->options, .ranks = ranks, .memory = engine->memory};
    crew_close(&labour->crew);
    TRY(labour_deal(labour, agenda, sets, &demand, error));
    labour->plan.engine = engine->type->name;
    if (engine->type->is_expansion)
        labour->plan.remedy = "Use a lower --order";
    return true;
}

bool curves_plan(Engine *engine, CurveRequest request, int ranks, Plan plans[2], Error *error)
{
    AT_SCOPE_END(agenda_free) Agenda agenda = {0};
    Labour labour = {0};
    bool success = make_agenda(engine, request, &agenda, error);
    for (size_t i = 0; success && i < 2; i++) {
        success = deal(engine, &labour, &agenda, i * request.sets, ranks, error);
        plans[i] = labour.plan;
    }
    crew_close(&labour.crew);
    return success;
}

static bool deal_and_check(Engine *engine, size_t sets, Error *error)
{
    CurveEngine *self = engine->state;
    const Plan *plan = &self->labour.plan;
    TRY(comm_agree(engine->comm,
                   deal(engine, &self->labour, &self->agenda, sets, engine->comm->size, error) &&
                       plan_check(plan, engine->comm->size, engine->memory, engine->options.name, error),
                   error));
    engine->solver = plan->solver ? plan->solver : engine->solver;
    return true;
}

/* Refuses what is too large, and finds the levels that serve all parameters. */
static bool prepare(Engine *engine, CurveRequest request, Error *error)
{
    CurveEngine *self = engine->state;
    const CurveRequest *last = &self->request;
    if (self->is_prepared && last->fineness.order == request.fineness.order &&
        last->fineness.nodes == request.fineness.nodes && last->sets == request.sets &&
        last->wants_slopes == request.wants_slopes && last->assesses == request.assesses)
        return true;
    self->is_prepared = false;
    self->request = request;
    agenda_free(&self->agenda);
    TRY(comm_agree(engine->comm, make_agenda(engine, request, &self->agenda, error), error) &&
        deal_and_check(engine, 0, error) &&
        comm_agree(engine->comm, monitor_proceeds(engine->monitor, 0) || INTERRUPTED(error), error) &&
        pivots_solve(&self->labour, engine->comm, engine->monitor, error) &&
        deal_and_check(engine, request.sets, error));
    engine->work = self->labour.plan.work;
    if (!engine->type->is_expansion)
        memcpy(engine->symmetry, self->labour.plan.symmetry, sizeof engine->symmetry);
    return self->is_prepared = true;
}

static bool do_chore(void *context, const Assignment *assignment, Error *error)
{
    const Engine *engine = context;
    CurveEngine *self = engine->state;
    const Chore *chore = &self->labour.chores[assignment->sector];
    BlockStore *store = &chore->spectrum->mount->store;
    const SectorJob job = {chore->spectrum,
                           chore->sector,
                           chore->set,
                           self->parameters + chore->set * engine->problem->curves.acting,
                           engine->options.kernel->sparse,
                           &self->tally};
    store->room = self->room;
    const bool success = sector_sums_add(&job, assignment, error);
    store_leave(store, chore->sector);
    self->room = store->room;
    store->room = 0;
    return success;
}

static bool begin_evaluation(Engine *engine, const double *rows, Error *error)
{
    CurveEngine *self = engine->state;
    const Curves *curves = &engine->problem->curves;
    pool_free(&self->results);
    double *parameters = TAKE(&self->results, double, self->request.sets * curves->acting);
    TRY(tally_open(&self->tally, &self->agenda, self->request.sets,
                   1 + self->request.wants_slopes * curves->acting, &self->results, error));
    self->parameters = parameters;
    for (size_t set = 0; set < self->request.sets; set++)
        for (size_t j = 0; j < curves->acting; j++)
            *parameters++ = rows[set * engine->problem->count + curves->free[j]];
    return true;
}

/* What a change of ln Z by 1 would roughly be in a point. */
static double size_of_point(const Engine *engine, const double *rows, size_t point)
{
    const Problem *problem = engine->problem;
    const Curves *curves = &problem->curves;
    const ThermalFunction function = curves_function(curves, point);
    const double square = instrument_curie_constant(problem, rows) / problem->sites;
    return function == THERMAL_AVERAGE
               ? term_bound(&problem->observed, (size_t)curves->observed[point]) / problem->sites
           : function == THERMAL_MOMENT
               ? fmin(sqrt(square), square * fabs(curves->beta[point] * curves->zeeman[point]))
           : function == THERMAL_SUSCEPTIBILITY ? square * curves->beta[point]
                                                : 1;
}

/* Of each subject at each point, as a mean over the directions of a powder; NaN for a point that needs no
 * spectrum. */
static bool read_log_z(const Engine *engine, double **log_z, Pool *pool, Error *error)
{
    const CurveEngine *self = engine->state;
    const size_t points = engine->problem->curves.count,
                 count = subjects_at(engine, self->request.fineness.order) * points;
    double *sums = *log_z = TAKE(pool, double, count), *weights = TAKE(pool, double, count);
    TRY(pool_check(pool, error));
    for (size_t i = 0; i < self->agenda.reading_count; i++) {
        const Reading *reading = &self->agenda.readings[i];
        const size_t place = reading->key.subject * points + reading->point;
        const double weight = reading->key.is_finer ? 0 : fabs(reading->weight);
        sums[place] += weight * tally_log_z(&self->tally, i);
        weights[place] += weight;
    }
    for (size_t place = 0; place < count; place++)
        sums[place] = weights[place] > 0 ? sums[place] / weights[place] : NAN;
    return true;
}

/* `of_subjects` has each one's value at each point. */
static bool assess_order(const Engine *engine, const double *rows, const double *of_subjects, double *errors,
                         Error *error)
{
    SCOPED_POOL(scratch);
    const CurveEngine *self = engine->state;
    const Curves *curves = &engine->problem->curves;
    const int order = self->request.fineness.order;
    if (!engine->type->is_expansion || !census_next_order(&self->census, order))
        return true;
    double *coefficients = TAKE(&scratch, double, 1 + curves->coupled),
           *strengths = TAKE(&scratch, double, self->census.pieces.graph.link_count);
    TRY(pool_check(&scratch, error));
    coefficients[0] = 1;
    vector_copy(coefficients + 1, self->parameters, curves->coupled);
    tail_find_strengths(&self->census, coefficients, strengths);
    for (size_t i = 0; i < curves->count; i++) {
        const ThermalFunction function = curves_function(curves, i);
        const TailPoint point = {strengths,
                                 curves->beta[i],
                                 of_subjects + i,
                                 curves->count,
                                 size_of_point(engine, rows, i),
                                 function == THERMAL_HEAT_CAPACITY || function == THERMAL_ENTROPY ||
                                     (function == THERMAL_SUSCEPTIBILITY && curves->zeeman[i] == 0)};
        TRY(tail_estimate(&self->census, &self->loops, &point, order, &errors[i], error));
    }
    double *log_z;
    return read_log_z(engine, &log_z, &scratch, error) &&
           phase_check_run(&(PhaseCheck){&self->census, &self->loops, curves, order,
                                         self->rotations.is_isotropic, coefficients,
                                         self->parameters + curves->coupled, strengths, log_z},
                           errors, error);
}

/* A stiff axis leaves a band about its equator in which the moment turns, so thin that both sets of nodes may
 * miss it. Returns what it could add, as far as the lowest of the finer nodes lies above it. */
static double hidden_band(const Engine *engine, const double *rows, size_t point)
{
    const Problem *problem = engine->problem;
    const Curves *curves = &problem->curves;
    const Fineness fineness = ((const CurveEngine *)engine->state)->request.fineness;
    const double together = fineness.order ? fmin(fineness.order, problem->sites) : problem->sites,
                 moment = together * sqrt(3 * instrument_curie_constant(problem, rows) / problem->sites),
                 width = 1 / fabs(curves->beta[point] * curves->zeeman[point] * moment),
                 lowest = 1.45 / pow(rotations_finer_nodes(fineness.nodes), 2);
    const ThermalFunction function = curves_function(curves, point);
    const double size =
        function != THERMAL_SUSCEPTIBILITY && function != THERMAL_MOMENT
            ? 2 * width
            : moment * width * width / (function == THERMAL_MOMENT ? 1 : fabs(curves->zeeman[point]));
    return width < 10 * lowest ? problem->sites / together * size * exp(-2 * width / lowest) : 0;
}

static bool read_answer(const Engine *engine, const double *rows, CurveAnswer *answer, Error *error)
{
    CurveEngine *self = engine->state;
    const Problem *problem = engine->problem;
    const Curves *curves = &problem->curves;
    const CurveRequest *request = &self->request;
    const size_t points = curves->count, width = 1 + request->wants_slopes * curves->free_count;
    const double *weights = weights_at(engine, request->fineness.order, &self->results);
    double *numbers = TAKE(&self->results, double, request->sets *points *width),
           *own = TAKE(&self->results, double, width), *of_order = TAKE(&self->results, double, points),
           *of_nodes = TAKE(&self->results, double, points),
           *of_subjects = TAKE(&self->results, double,
                               request->assesses *subjects_at(engine, request->fineness.order) * points);
    TRY(pool_check(&self->results, error));
    for (size_t i = 0; i < self->tally.count; i++) {
        const Reading *reading = &self->agenda.readings[i % self->agenda.reading_count];
        const size_t point = reading->point, subject = reading->key.subject,
                     set = i / self->agenda.reading_count;
        tally_read(&self->tally, i, own);
        vector_scale(own, reading->weight, width);
        if (request->assesses && agenda_needs_nodes(curves, &self->rotations, point))
            of_nodes[point] +=
                (reading->key.is_finer ? NODE_MARGIN : -NODE_MARGIN) * weights[subject] * own[0];
        if (reading->key.is_finer)
            continue;
        vector_add(numbers + (set * points + point) * width, weights[subject], own, self->tally.width);
        if (request->assesses)
            of_subjects[subject * points + point] += own[0];
    }
    TRY(!request->assesses || assess_order(engine, rows, of_subjects, of_order, error));
    for (size_t point = 0; request->assesses && point < points; point++)
        if (agenda_needs_nodes(curves, &self->rotations, point))
            of_nodes[point] = fabs(of_nodes[point]) + hidden_band(engine, rows, point);
    for (size_t i = 0; i < request->sets * points; i++) {
        const double gain = instrument_read(problem, i % points, rows + i / points * problem->count,
                                            numbers + i * width, width);
        of_order[i % points] *= isinf(of_order[i % points]) ? 1 : fabs(gain);
        of_nodes[i % points] = fabs(gain * of_nodes[i % points]);
    }
    *answer = (CurveAnswer){width, numbers, of_order, of_nodes};
    return true;
}

/* A call without parameters only prepares for the next. */
static bool answer_curves(Engine *engine, EngineCall *call, Error *error)
{
    CurveEngine *self = engine->state;
    const Comm *comm = engine->comm;
    const double *rows = call->parameters;
    if (!call->evaluations)
        return prepare(engine, *(const CurveRequest *)call->arguments, error);
    return comm_agree(comm, begin_evaluation(engine, rows, error), error) &&
           crew_work(&self->labour.crew, comm, engine->monitor, do_chore, engine, error) &&
           tally_reduce(&self->tally, comm, error) &&
           comm_agree(comm, !comm_is_root(comm) || read_answer(engine, rows, call->result, error), error);
}

/* The preparation is a call of its own, so that its time is not taken for that of an evaluation. */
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
    Census *census = &((CurveEngine *)engine->state)->census;
    const ExpansionOptions *options = &engine->options.expansion;
    TRY(census_grow(census, order, error));
    *next = census_next_order(census, order);
    *next = options->order && *next > options->order ? 0 : *next;
    *work = options->most_work > 0 && !expansion_has_fixed_order(options) ? census_work(census, *next) : 0;
    *work = *work > fmax(options->most_work, SLIGHT_LISTING) ? *work : 0;
    *next = *work > 0 ? 0 : *next;
    TRY(census_grow(census, *next, error));
    *next = census->order < *next ? -1 : *next;
    return true;
}

bool curves_coarsest(Engine *engine, Fineness *fineness, Error *error)
{
    const CurveEngine *self = engine->state;
    const Curves *curves = &engine->problem->curves;
    const ExpansionOptions *options = &engine->options.expansion;
    *fineness = (Fineness){self->census.least_order, 0};
    for (size_t point = 0; point < curves->count; point++)
        fineness->nodes =
            agenda_needs_nodes(curves, &self->rotations, point) ? FEWEST_NODES : fineness->nodes;
    if (options->order && options->order < fineness->order)
        return REFUSE(error, "these terms need --order %d or more", fineness->order);
    for (int next = 1; expansion_has_fixed_order(options) && next > 0;) {
        double work;
        TRY(curves_next_order(engine, fineness->order, &next, &work, error));
        fineness->order = next > 0 ? next : fineness->order;
        if (next < 0)
            return REFUSE(error, "the clusters of more than %d sites cannot be listed; use a lower --order",
                          fineness->order);
    }
    return true;
}

size_t curves_clusters(const Engine *engine, int order)
{
    return subjects_at(engine, order);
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
    crew_close(&self->labour.crew);
    agenda_free(&self->agenda);
    pool_free(&self->results);
    for (size_t i = 0; i < self->subject_count; i++)
        subject_close(&self->subjects[i]);
    census_free(&self->census);
    specimen_free(&self->whole);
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
