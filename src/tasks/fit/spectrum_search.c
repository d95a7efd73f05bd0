#include "tasks/fit/spectrum_search.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/vector.h"
#include "model/curves/instrument.h"
#include "model/curves/smoothing.h"
#include "tasks/fit/spectrum_scales.h"

static double P(const char *name, double usual) { return getenv(name) ? atof(getenv(name)) : usual; }

/* The first Gaussian's standard deviation is this fraction of the widest range of energies. The last is the narrowest
 * that is above LAST_WIDTH full widths of a line, but there are at most MOST_STAGES. */
#define FIRST_WIDTH P("FW", 0.25)
#define LAST_WIDTH P("LW", 0.5)
enum { MOST_STAGES = 7 };

/* A descent leaves a stage after this many steps, or once a step could remove no more than this fraction of the root
 * mean square residual. */
#define STAGE_ITERATIONS P("IT", 30)
#define STAGE_RESIDUAL_FRACTION P("RF", 0.3)

/* Only some descents go on from the last smoothed stage, and from the unsmoothed one: the best FEWEST_KEPT, or the best
 * KEPT_FRACTION if that is more. After the last stage, their chi^2 must also be within KEPT_COST_RATIO of the best. */
#define KEPT_FRACTION P("KF", 0.1)
static const double KEPT_COST_RATIO = 4;
enum { FEWEST_KEPT = 20 };

/* Each rank evaluates this many starts in one call of the engine. */
enum { STARTS_PER_RANK = 8 };

/* One stage of the search. */
typedef struct {
    Pool pool;
    Multistart *fit;
    size_t number; /* from 0; the last, fit->guess_copies, has no smoothing */
    CurveRequest request;
    double *values, *sigmas; /* of each point; those of a node are smoothed */
    Squares squares;         /* its `points` are those that the stage computes */
    size_t *points;          /* their indices */
    double *columns;         /* the weighted Jacobian at those points, and the residuals */
} Stage;

static void stage_free(Stage *self)
{
    pool_free(&self->pool);
}

static void smoothing_free(Smoothing *smoothing)
{
    pool_free(&smoothing->pool);
}

/* Finds the widest range of a spectrum's energies, and the least mean full width of a spectrum's lines. */
static bool measure_spectra(const Problem *problem, double *range, double *line_width, Error *error)
{
    const Curves *curves = &problem->curves;
    AT_SCOPE_END(smoothing_free) Smoothing listed = {0};
    *range = 0;
    *line_width = INFINITY;
    TRY(smoothing_open(&listed, curves, 0, error));
    for (size_t s = 0; s < listed.count; s++) {
        const size_t *points = listed.spectra[s].points, count = listed.spectra[s].count;
        const double unit = curves->energy_units[curves->curve[*points]];
        double width = curves_correction(curves, problem->targets, *points, ROW_LINEWIDTH);
        for (size_t i = 0; i < count; i++)
            width += unit * curves->resolutions[points[i]] / (double)count;
        *range = fmax(*range, unit * (curves->energies[points[count - 1]] - curves->energies[*points]));
        *line_width = fmin(*line_width, width);
    }
    return true;
}

bool spectrum_search_count_stages(const Problem *problem, size_t *stages, Error *error)
{
    double range, line_width;
    *stages = 0;
    if (!problem->curves.energies || !problem->curves.values || !problem->curves.coupling_count)
        return true;
    TRY(measure_spectra(problem, &range, &line_width, error));
    while (*stages < MOST_STAGES && ldexp(FIRST_WIDTH * range, -(int)*stages) > LAST_WIDTH * line_width)
        ++*stages;
    return true;
}

static bool is_smoothed(const Stage *self)
{
    return self->number < self->fit->guess_copies;
}

/* Smooths the data. A step of a coupling may move the lines as far as they are smoothed. */
static bool smooth_data(Stage *self, double *units, Error *error)
{
    const Curves *curves = &self->fit->problem->curves;
    AT_SCOPE_END(smoothing_free) Smoothing smoothing = {0};
    double range, line_width;
    TRY(measure_spectra(self->fit->problem, &range, &line_width, error) &&
        smoothing_open(&smoothing, curves, ldexp(FIRST_WIDTH * range, -(int)self->number), error));
    self->request.smoothing = smoothing.width;
    for (size_t s = 0; s < smoothing.count; s++)
        for (size_t k = 0; k < smoothing.spectra[s].node_count; k++) {
            const SmoothingNode *node = &smoothing.spectra[s].nodes[k];
            self->values[node->point] = smoothing_mean(node, curves->values);
            self->sigmas[node->point] = node->sigma;
        }
    vector_scale(units, fmax(P("US", 1) * smoothing.width / curves_energy_scale(curves), 1), curves->coupling_count);
    return true;
}

static bool open_stage(Stage *self, Error *error)
{
    const Multistart *fit = self->fit;
    const Curves *curves = &fit->problem->curves;
    double *units = pool_copy(&self->pool, fit->least_squares.units, curves->free_count, sizeof *units);
    self->request = (CurveRequest){.resolution = *fit->resolution, .wants_jacobian = true, .is_search = true};
    self->values = pool_copy(&self->pool, curves->values, curves->count, sizeof *self->values);
    self->sigmas = pool_copy(&self->pool, fit->sigmas, curves->count, sizeof *self->sigmas);
    self->points = ALLOC(&self->pool, size_t, curves->count);
    self->columns = ALLOC(&self->pool, double, (curves->free_count + 1) * (curves->count + 1));
    self->squares = fit->least_squares;
    self->squares.units = units;
    self->squares.residual_fraction = STAGE_RESIDUAL_FRACTION;
    return pool_check(&self->pool, error) && (!is_smoothed(self) || smooth_data(self, units, error));
}

/* The first stage that a descent takes part in. The guess itself waits for the last. */
static size_t first_stage(const Multistart *fit, size_t start)
{
    return !start ? fit->guess_copies : start < fit->settings->starts ? 0 : start - fit->settings->starts;
}

/* A descent that would probe for a saddle point has ended, since a smoothed spectrum does not depend on the shift or on
 * the linewidth. */
static bool needs_evaluation(const Stage *self, size_t start)
{
    const struct DescentHead *head = self->fit->descents[start].head;
    return first_stage(self->fit, start) <= self->number &&
           (head->phase == DESCENT_STARTING ||
            (head->phase == DESCENT_STEPPING && head->iterations < fmin(STAGE_ITERATIONS, (double)self->fit->settings->max_iterations)));
}

/* Gives a descent the residuals and the Jacobian of parameter set `set` of the answer. Rows of zeros fill up the
 * columns if the nodes are fewer than the parameters. */
static bool advance_descent(Stage *self, const CurveAnswer *answer, size_t set, const Descent *descent, Error *error)
{
    const Problem *problem = self->fit->problem;
    const size_t all = problem->curves.count, parameters = self->squares.count;
    size_t count = 0;
    for (size_t point = 0; point < all; point++)
        if (answer->is_computed[point])
            self->points[count++] = point;
    const size_t length = self->squares.points = size_max(count, parameters + 1);
    vector_fill(self->columns, 0, (parameters + 1) * length);
    for (size_t i = 0; i < count; i++) {
        const size_t point = self->points[i];
        const double *numbers = answer->numbers + (set * all + point) * answer->width, weight = 1 / self->sigmas[point];
        for (size_t j = 0; j < parameters; j++)
            self->columns[j * length + i] = weight * numbers[1 + j];
        self->columns[parameters * length + i] = weight * (numbers[0] - self->values[point]);
    }
    const WeightedColumns columns = {problem, count, length, self->points, self->columns};
    return spectrum_scales_solve(&columns, descent->trial, error) && descent_tell(descent, &self->squares, self->columns, error);
}

static void announce_progress(const Stage *self, size_t start)
{
    char activity[96];
    snprintf(activity, sizeof activity, "searching, stage %zu of %zu, start %zu", self->number + 1, self->fit->guess_copies + 1,
             size_min(start + 1, self->fit->settings->starts));
    self->fit->evaluator->announce(self->fit->evaluator, activity);
}

/* Steps until every descent has left the stage. */
static bool run_stage(Multistart *fit, size_t number, Error *error)
{
    AT_SCOPE_END(stage_free) Stage self = {.fit = fit, .number = number};
    const size_t most = STARTS_PER_RANK * (size_t)fit->evaluator->engine->comm->size;
    size_t *batch = ALLOC(&self.pool, size_t, most);
    double *rows = ALLOC(&self.pool, double, most * fit->problem->count);
    TRY(open_stage(&self, error));
    for (size_t first = 0;; first = batch[0]) {
        CurveAnswer answer;
        self.request.sets = 0;
        for (size_t start = first; start < fit->count && self.request.sets < most; start++)
            if (needs_evaluation(&self, start)) {
                parameters_to_rows(fit->problem, fit->descents[start].trial, rows + self.request.sets * fit->problem->count);
                batch[self.request.sets++] = start;
            }
        if (!self.request.sets)
            return true;
        announce_progress(&self, batch[0]);
        TRY(curves_evaluate(fit->evaluator, rows, self.request, &answer, error));
        for (size_t set = 0; set < self.request.sets; set++, fit->state->evaluations++)
            TRY(advance_descent(&self, &answer, set, &fit->descents[batch[set]], error));
    }
}

static int by_value(const void *one, const void *other)
{
    const double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* Ends the descents of the last stage that are not among the best. `ratio` limits their chi^2 over the least. */
static bool drop_worst(const Multistart *fit, size_t stage, double ratio, Error *error)
{
    SCOPED_POOL(scratch);
    double *costs = ALLOC(&scratch, double, fit->count);
    TRY(pool_check(&scratch, error));
    for (size_t start = 0; start < fit->count; start++)
        costs[start] = fit->descents[start].head->cost;
    qsort(costs, fit->count, sizeof *costs, by_value);
    const size_t kept = size_min(size_max(FEWEST_KEPT, (size_t)(KEPT_FRACTION * (double)fit->settings->starts)), fit->count);
    const double limit = fmin(costs[kept - 1], ratio * (costs[0] + fit->rounding_chi2 + 1e-9));
    for (size_t start = 0; start < fit->count; start++) {
        struct DescentHead *head = fit->descents[start].head;
        if (first_stage(fit, start) <= stage && head->cost > limit)
            *head = (struct DescentHead){.phase = DESCENT_LOST, .cost = INFINITY};
    }
    return true;
}

/* The checkpoint holds the number of the stage that has begun. */
bool spectrum_search_run(Multistart *fit, Error *error)
{
    const size_t last = fit->guess_copies;
    if (!last || !fit->settings->max_iterations)
        return true;
    double *stage = record_added_state(fit->record, "checkpoint/curves/search_stage", 1);
    TRY(record_check(fit->record, error) && (*stage >= 0 || REFUSE(error, "the run file is damaged: its search has no stage")) &&
        multistart_evaluate_guess(fit, error));
    for (; *stage <= (double)last; ++*stage) {
        const size_t number = (size_t)*stage;
        TRY(run_stage(fit, number, error) &&
            (number + 1 < last || drop_worst(fit, number, number == last ? KEPT_COST_RATIO : INFINITY, error)));
        if (getenv("DBG")) fprintf(stderr, "stage %zu evals %lld t %.2f\n", number, (long long)fit->state->evaluations, fit->evaluator->seconds(fit->evaluator));
        for (size_t start = 0; start < fit->count; start++)
            fit->descents[start].head->iterations = 0;
        multistart_restart(fit);
    }
    return true;
}
