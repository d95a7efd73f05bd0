#include "tasks/fit/search_stage.h"

#include <stdio.h>

#include "base/vector.h"
#include "model/curves/instrument.h"
#include "model/curves/smoothing.h"
#include "tasks/fit/spectrum_scales.h"

/* A descent leaves a stage after MOST_STEPS steps, or once a step could remove no more than this fraction of
 * the residuals' norm. */
static const double MOST_STEPS = 25, REMOVABLE_FRACTION = 0.05;

/* Each rank evaluates this many starts in one call of the engine. */
enum { STARTS_PER_RANK = 8 };

typedef struct {
    Pool pool;
    Multistart *fit;
    const double *first_stages;
    size_t number;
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

/* Smooths the data. A step of a coupling may move the lines as far as they are smoothed. */
static bool smooth_data(Stage *self, double *units, Error *error)
{
    const Curves *curves = &self->fit->problem->curves;
    AT_SCOPE_END(smoothing_free) Smoothing smoothing = {0};
    TRY(smoothing_open(&smoothing, curves, self->request.smoothing, error));
    for (size_t s = 0; s < smoothing.count; s++)
        for (size_t k = 0; k < smoothing.spectra[s].node_count; k++) {
            const SmoothingNode *node = &smoothing.spectra[s].nodes[k];
            self->values[node->point] = smoothing_mean(node, curves->values);
            self->sigmas[node->point] = node->sigma;
        }
    vector_scale(units, fmax(smoothing.width / curves_energy_scale(curves), 1), curves->coupling_count);
    return true;
}

static bool open_stage(Stage *self, double width, Error *error)
{
    const Multistart *fit = self->fit;
    const Curves *curves = &fit->problem->curves;
    double *units = pool_copy(&self->pool, fit->least_squares.units, curves->free_count, sizeof *units);
    self->request = (CurveRequest){
        .resolution = *fit->resolution, .wants_jacobian = true, .is_search = true, .smoothing = width};
    self->values = pool_copy(&self->pool, curves->values, curves->count, sizeof *self->values);
    self->sigmas = pool_copy(&self->pool, fit->sigmas, curves->count, sizeof *self->sigmas);
    self->points = ALLOC(&self->pool, size_t, curves->count);
    self->columns = ALLOC(&self->pool, double, (curves->free_count + 1) * (curves->count + 1));
    self->squares = fit->least_squares;
    self->squares.units = units;
    return pool_check(&self->pool, error) && (width == 0 || smooth_data(self, units, error));
}

/* A descent that would probe for a saddle point has ended, since a smoothed spectrum does not depend on the
 * shift or on the linewidth. */
static bool needs_evaluation(const Stage *self, size_t start)
{
    const struct DescentHead *head = self->fit->descents[start].head;
    return self->first_stages[start] <= (double)self->number &&
           (head->phase == DESCENT_STARTING ||
            (head->phase == DESCENT_STEPPING &&
             head->residual * self->squares.data_norm > REMOVABLE_FRACTION * sqrt(head->cost) &&
             head->iterations < fmin(MOST_STEPS, (double)self->fit->settings->max_iterations)));
}

/* Gives a descent the residuals and the Jacobian of parameter set `set` of the answer. Rows of zeros fill up
 * the columns if the nodes are fewer than the parameters. A smoothed spectrum keeps its first background,
 * which would otherwise take the place of the lines. */
static bool advance_descent(Stage *self, const CurveAnswer *answer, size_t set, const Descent *descent,
                            Error *error)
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
        const double *numbers = answer->numbers + (set * all + point) * answer->width,
                     weight = 1 / self->sigmas[point];
        for (size_t j = 0; j < parameters; j++)
            self->columns[j * length + i] = weight * numbers[1 + j];
        self->columns[parameters * length + i] = weight * (numbers[0] - self->values[point]);
    }
    for (size_t j = 0; j < parameters && self->request.smoothing > 0; j++)
        if (problem->curves.kinds[problem->curves.free[j]] == ROW_BACKGROUND)
            vector_fill(self->columns + j * length, 0, length);
    const WeightedColumns columns = {problem, count, length, self->points, self->columns};
    return spectrum_scales_solve(&columns, descent->trial, error) &&
           descent_tell(descent, &self->squares, self->columns, error);
}

static void announce_progress(const Stage *self, size_t start)
{
    char activity[96];
    snprintf(activity, sizeof activity, "searching, stage %zu of %zu, start %zu", self->number + 1,
             self->fit->guess_copies + 1, size_min(start + 1, self->fit->settings->starts));
    self->fit->evaluator->announce(self->fit->evaluator, activity);
}

bool search_stage_run(Multistart *fit, double width, const double *first_stages, size_t number, Error *error)
{
    AT_SCOPE_END(stage_free) Stage self = {.fit = fit, .first_stages = first_stages, .number = number};
    const size_t most = STARTS_PER_RANK * (size_t)fit->evaluator->engine->comm->size;
    size_t *batch = ALLOC(&self.pool, size_t, most);
    double *rows = ALLOC(&self.pool, double, most * fit->problem->count);
    TRY(open_stage(&self, width, error));
    for (size_t first = 0;; first = batch[0]) {
        CurveAnswer answer;
        self.request.sets = 0;
        for (size_t start = first; start < fit->count && self.request.sets < most; start++)
            if (needs_evaluation(&self, start)) {
                parameters_to_rows(fit->problem, fit->descents[start].trial,
                                   rows + self.request.sets * fit->problem->count);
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
