#include "tasks/fit/curve_fit.h"

#include "base/vector.h"
#include "model/curves/instrument.h"
#include "stats/curves/curie.h"
#include "tasks/curve/refinement.h"
#include "tasks/fit/chi2_profile.h"
#include "tasks/fit/point_weights.h"

/* Where the approximations may leave a fifth of an error bar, a descent may leave this much of one. */
static const double SHARE_OF_ERRORS = 0.01;

/* Of the data's scatter: a point with a larger truncation calls for finer approximations, and is named. */
static const double SHARE_OF_SCATTER = 0.5;

/* Of --max-work: the descents end when their evaluations have taken this much, but at least so many
 * core-seconds. */
static const double WORK_SHARE = 2, LEAST_WORK = 0.5;

/* A finite model with this many sites, and a curve for fewer, is probably a piece of a lattice. */
enum { FEWEST_LATTICE_SITES = 6 };

typedef struct {
    Descents descents;
    PointWeights weights; /* with an expansion */
    bool is_confined;     /* to weak couplings, by the reach of the expansion */
    Refinement refinement;
    CurveAnswer answer;
    Spread spread;
    double *goals;     /* of each point's truncation */
    double *shifts[2]; /* of each parameter, by the order and by the nodes */
    double *divided;
    bool misses_goal; /* some parameter does */
} CurveFit;

static void fit_free(CurveFit *self)
{
    spread_free(&self->spread);
    pool_free(&self->descents.pool);
}

static size_t count_left_out(const CurveFit *self)
{
    size_t count = 0;
    for (size_t i = 0; self->weights.curves && i < self->weights.curves->count; i++)
        count += point_weights_leave_out(&self->weights, i);
    return count;
}

/* Sets which of the two approximations are too coarse. With --accuracy only the parameters decide. */
static void judge(CurveFit *self, bool are_coarse[2])
{
    const Curves *curves = &self->descents.problem->curves;
    const Spread *spread = &self->spread;
    const double *errors[] = {self->answer.of_order, self->answer.of_nodes},
                 *divisors = self->descents.divisors;
    for (size_t kind = 0; kind < 2; kind++) {
        for (size_t i = 0; i < curves->count; i++)
            self->divided[i] = isinf(divisors[i]) ? 0 : errors[kind][i] / divisors[i];
        spread_shifts(spread, self->divided, self->shifts[kind]);
    }
    const bool follows_errors = self->refinement.engine->options.expansion.accuracy == 0,
               leaves_out = count_left_out(self) > 0;
    /* What the points that count leave open, those that do not might have decided. */
    self->is_confined = leaves_out && point_weights_leave_too_little(&self->weights);
    for (size_t j = 0; leaves_out && j < curves->free_count; j++)
        self->shifts[0][j] = self->is_confined || spread_is_flat(spread, j) ? INFINITY : self->shifts[0][j];
    self->misses_goal = leaves_out && follows_errors;
    are_coarse[0] = self->misses_goal;
    for (size_t j = 0; j < curves->free_count; j++)
        if (isinf(self->shifts[0][j]) ||
            self->shifts[0][j] + self->shifts[1][j] >
                refinement_accuracy(&self->refinement, spread_scale(spread, j),
                                    isinf(spread->variance) ? 0 : spread->errors[j]))
            self->misses_goal = are_coarse[self->shifts[1][j] > self->shifts[0][j]] = true;
    instrument_sizes(curves, curves->values, self->goals);
    for (size_t i = 0; i < curves->count; i++) {
        const double scatter =
            isinf(spread->variance)
                ? 0
                : sqrt(spread->variance) * (self->weights.errors ? self->weights.errors : divisors)[i];
        self->goals[i] =
            fmax(refinement_accuracy(&self->refinement, self->goals[i], 0), SHARE_OF_SCATTER * scatter);
        if (errors[0][i] + errors[1][i] > self->goals[i] && follows_errors)
            are_coarse[errors[1][i] > errors[0][i]] = true;
    }
}

static bool assess(CurveFit *self, Error *error)
{
    const CurveRequest request = {.fineness = self->refinement.fineness,
                                  .sets = 1,
                                  .wants_slopes = true,
                                  .assesses = refinement_is_needed(&self->refinement)};
    return descents_assess(&self->descents, request, &self->answer, error);
}

/* The first descent at an order has its weights from the truncations where it starts. */
static bool weigh_points(CurveFit *self, Error *error)
{
    const int order = self->refinement.fineness.order;
    if (!order)
        return true;
    if (self->weights.state->order != order) {
        TRY(assess(self, error));
        descents_share_work(&self->descents, self->refinement.engine->work);
        point_weights_begin(&self->weights, order, self->answer.of_order);
        descents_restart(&self->descents);
    }
    self->descents.points = point_weights_count(&self->weights);
    return true;
}

static bool find_spread(CurveFit *self, Error *error)
{
    const Descents *descents = &self->descents;
    spread_free(&self->spread);
    self->spread = (Spread){.problem = descents->problem,
                            .rows = descents->rows,
                            .units = descents->squares.units,
                            .columns = descents->columns,
                            .points = descents->points};
    return spread_find(&self->spread, error);
}

/* Sets up the next descents, if the weights or the approximations have to change. Weights that do no harm
 * wait for the last order. */
static bool revise(CurveFit *self, const bool are_coarse[2], bool *has_changed, Error *error)
{
    Descents *descents = &self->descents;
    const double *truncations = self->answer.of_order;
    const WeightsVerdict verdict =
        self->weights.curves ? point_weights_judge(&self->weights, truncations, self->spread.variance)
                             : WEIGHTS_HOLD;
    *has_changed = false;
    if (verdict == WEIGHTS_HOLD || verdict == WEIGHTS_ARE_OFF)
        TRY(refinement_advance(&self->refinement, are_coarse[0], are_coarse[1], has_changed, error));
    if (!*has_changed && verdict != WEIGHTS_HOLD) {
        point_weights_revise(&self->weights, verdict, truncations, self->spread.variance);
        *has_changed = true;
    }
    descents_share_work(descents, *has_changed ? self->refinement.engine->work : 0);
    if (*has_changed)
        (verdict == WEIGHTS_RAN_AWAY ? descents_return_to_starts : descents_restart)(descents);
    return true;
}

static bool descend(CurveFit *self, Error *error)
{
    Descents *descents = &self->descents;
    const ExpansionOptions *options = &self->refinement.engine->options.expansion;
    if (refinement_is_needed(&self->refinement) && options->accuracy == 0 && !options->order)
        descents->squares.share_of_miss = SHARE_OF_ERRORS;
    if (self->refinement.fineness.order) {
        descents->most_work = fmax(WORK_SHARE * options->most_work, options->most_work > 0 ? LEAST_WORK : 0);
        TRY(point_weights_open(&self->weights, &descents->problem->curves, descents->divisors,
                               descents->record, &descents->pool, error));
        self->weights.must_rest = descents->squares.share_of_miss == 0;
    }
    for (bool has_changed = true; has_changed;) {
        bool are_coarse[2] = {false, false};
        TRY(weigh_points(self, error) && descents_run(descents, self->refinement.fineness, error) &&
            assess(self, error) && find_spread(self, error));
        judge(self, are_coarse);
        if (descents_best(descents).head->phase == DESCENT_STEPPING)
            return true;
        TRY(revise(self, are_coarse, &has_changed, error));
    }
    return true;
}

static bool is_cut_short(const CurveFit *self)
{
    return descents_best(&self->descents).head->phase == DESCENT_STEPPING &&
           descents_are_out_of_work(&self->descents);
}

static bool store_result(const CurveFit *self, Error *error)
{
    Record *record = self->descents.record;
    const Problem *problem = self->descents.problem;
    const Curves *curves = &problem->curves;
    const bool is_approximate = refinement_is_needed(&self->refinement);
    double *fitted = record_put(record, "result/curve", ENTRY_REAL, VECTOR(curves->count), NULL),
           *of_points = is_approximate ? record_put(record, "result/curve_truncation", ENTRY_REAL,
                                                    VECTOR(curves->count), self->answer.of_order)
                                       : NULL,
           *of_rows = is_approximate
                          ? record_put(record, "result/truncation", ENTRY_REAL, VECTOR(problem->count), NULL)
                          : NULL;
    double *jacobian =
        record_put(record, "result/jacobian", ENTRY_REAL, TABLE(curves->count, problem->count), NULL);
    record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(problem->count), self->descents.rows);
    record_put_integer(record, "points", (int64_t)curves->count);
    TRY(record_check(record, error));
    for (size_t i = 0; i < curves->count; i++) {
        const double *numbers = self->answer.numbers + i * self->answer.width;
        fitted[i] = numbers[0];
        for (size_t j = 0; j < curves->free_count; j++)
            jacobian[i * problem->count + curves->free[j]] = numbers[1 + j];
    }
    if (of_points)
        vector_add(of_points, 1, self->answer.of_nodes, curves->count);
    for (size_t j = 0; of_rows && j < curves->free_count; j++)
        of_rows[curves->free[j]] = is_cut_short(self) ? INFINITY : self->shifts[0][j] + self->shifts[1][j];
    return spread_store(&self->spread, record, error) && refinement_store(&self->refinement, error);
}

static bool check_curie(const CurveFit *self, Notes *warnings, Error *error)
{
    const Descents *descents = &self->descents;
    const Problem *problem = descents->problem;
    Record *record = descents->record;
    const CurieCheck check = {.guessed = descents->guessed,
                              .problem = problem,
                              .names = record_find(record, "curves/name"),
                              .rows = descents->rows,
                              .fitted =
                                  record_require(record, "result/curve", ENTRY_REAL, problem->curves.count)};
    record_require(record, "curves/name", ENTRY_TEXT, problem->curves.curve_count);
    TRY(record_check(record, error));
    curie_explain(&check, warnings);
    return true;
}

static bool name_points(const CurveFit *self, Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = self->descents.problem->curves.count;
    bool *is_named = TAKE(&scratch, bool, count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; self->weights.curves && i < count; i++)
        is_named[i] = point_weights_leave_out(&self->weights, i);
    TRY(refinement_name_left_out(&self->refinement, is_named, warnings, error));
    return refinement_name_points(&self->refinement, &self->answer, self->goals, false, warnings, error);
}

static void warn_of_size(const CurveFit *self, Notes *warnings)
{
    const Problem *problem = self->descents.problem;
    const bool is_lattice = record_find(self->descents.record, "problem/lattice/positions");
    bool is_for_fewer = false;
    for (size_t curve = 0; curve < problem->curves.curve_count; curve++)
        is_for_fewer |= problem->curves.quantities[curve] != QUANTITY_VALUE &&
                        problem->curves.per[curve] < problem->sites;
    if (is_for_fewer && !problem->torus.sites && (is_lattice || problem->sites >= FEWEST_LATTICE_SITES))
        notes_add(warnings,
                  "the model has only %d sites. If the sample is an extended lattice, that finite size is a "
                  "systematic error which the error bars do not include. Compare the fit on a larger "
                  "lattice, or on an infinite one with --engine expansion",
                  problem->sites);
}

static bool explain(const CurveFit *self, Notes *warnings, Error *error)
{
    const Descents *descents = &self->descents;
    const size_t starts = descents_begun(descents), unfinished = descents_unfinished(descents);
    TRY(name_points(self, warnings, error));
    if (self->is_confined)
        notes_add(warnings, "even the hottest points are close to the lowest temperature that the expansion "
                            "reaches, so stronger couplings could not be tried, and the result may be off by "
                            "any amount. Add hotter points, or fit a finite lattice with an exact engine");
    refinement_explain(&self->refinement, warnings);
    warn_of_size(self, warnings);
    if (unfinished && descents_are_out_of_work(descents))
        notes_add(warnings, "%zu of %zu start%s had not converged when --max-work was used up", unfinished,
                  starts, starts == 1 ? "" : "s");
    else if (unfinished)
        notes_add(warnings, "%zu of %zu start%s had not converged after --max-iterations %lld", unfinished,
                  starts, starts == 1 ? "" : "s", (long long)descents->settings->max_iterations);
    return check_curie(self, warnings, error) && spread_explain(&self->spread, warnings, error) &&
           flanks_check(&self->spread, descents, self->refinement.fineness, warnings, error) &&
           (starts == 1 || minima_store(descents->endings, starts, descents->floor, &self->spread,
                                        descents->record, warnings, error));
}

bool curve_fit_run(TaskRun *run, Error *error)
{
    static const char *const outdated[] = {"result/error",    "result/cov",        "result/correlation",
                                           "result/curve",    "result/truncation", "result/minima",
                                           "result/jacobian", "truncation",        "minima"};
    AT_SCOPE_END(fit_free)
    CurveFit self = {
        .descents = {.record = run->record, .evaluator = run->evaluator, .settings = run->settings},
        .refinement = {.engine = run->evaluator->engine, .record = run->record}};
    const Curves *curves = &run->problem->curves;
    Pool *pool = &self.descents.pool;
    bool has_changed;
    for (size_t i = 0; i < COUNT_OF(outdated); i++)
        record_remove(run->record, outdated[i]);
    refinement_warn_of_axis(&self.refinement, run->warnings);
    self.goals = TAKE(pool, double, curves->count);
    self.divided = TAKE(pool, double, curves->count);
    for (size_t kind = 0; kind < COUNT_OF(self.shifts); kind++)
        self.shifts[kind] = TAKE(pool, double, curves->free_count);
    TRY(pool_check(pool, error) && refinement_open(&self.refinement, &has_changed, error) &&
        descents_open(&self.descents, has_changed, error) && descend(&self, error) &&
        store_result(&self, error) && explain(&self, run->warnings, error));
    run->status = is_cut_short(&self)                                             ? STATUS_STALLED
                  : descents_best(&self.descents).head->phase == DESCENT_STEPPING ? STATUS_MAX_ITERATIONS
                  : self.misses_goal && (self.refinement.is_order_stuck || self.refinement.are_nodes_stuck)
                      ? STATUS_STALLED
                      : STATUS_CONVERGED;
    return true;
}
