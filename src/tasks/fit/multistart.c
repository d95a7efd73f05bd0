#include "tasks/fit/multistart.h"

#include <stdio.h>

#include "base/random.h"
#include "base/vector.h"
#include "model/curves/instrument.h"
#include "tasks/common/trajectory.h"
#include "tasks/curve/refinement.h"

#define CHECKPOINT "checkpoint/curves/"

/* Residuals below this fraction of the data are rounding error, so fits that reach it are equally good. */
static const double EXACT_FIT_RESIDUAL = 1e-7;

static const StateMember state_members[] = {STATE_MEMBER(struct MultistartState, evaluations),
                                            STATE_MEMBER(struct MultistartState, tolerance),
                                            STATE_MEMBER(struct MultistartState, accuracy)};
static const StateLayout state_layout = STATE_LAYOUT(struct MultistartState, state_members);

/* Draws a random initial value for free parameter j, uniformly between its bounds if it has both. Otherwise
 * let size = max(|first guess|, the parameter's unit). A g factor is drawn within 0.1 size of its guess, and
 * a correction within 0.5 size. A coupling is drawn between -w and w, where w is log-uniform between 3 size
 * and 3 max(size, largest * unit). `largest` is the maximum of |first guess| / unit over the free
 * couplings. The bounds 0 and 1 of a fraction do not count, and the corrections of a spectrum keep their
 * guess. */
static double draw_initial_value(const Multistart *self, size_t j, double largest, Random *random)
{
    const size_t row = self->problem->curves.free[j];
    const int64_t kind = self->problem->curves.kinds[row];
    const double lower = self->least_squares.lower[j], upper = self->least_squares.upper[j],
                 unit = self->least_squares.units[j], guess = self->problem->targets[row],
                 size = fmax(fabs(guess), unit), middle = kind == ROW_COUPLING ? 0 : guess;
    double width = (kind == ROW_G ? 0.1 : 0.5) * size;
    if (kind == ROW_COUPLING)
        width = 3 * size * pow(fmax(largest * unit / size, 1), random_uniform(random));
    const double fraction = random_uniform(random);
    if (kind >= FIRST_ROW_OF_CURVE && self->guess_copies)
        return guess;
    if (isfinite(upper - lower) && !(kind == ROW_IMPURITY && upper - lower == 1))
        return lower + fraction * (upper - lower);
    return fmax(middle - width, lower) * (1 - fraction) + fmin(middle + width, upper) * fraction;
}

void multistart_draw(const Multistart *self, Random *random, double *point)
{
    const Curves *curves = &self->problem->curves;
    double largest = 0;
    for (size_t j = 0; j < curves->coupling_count; j++)
        largest = fmax(largest, fabs(self->problem->targets[curves->free[j]]) / self->least_squares.units[j]);
    for (size_t j = 0; j < curves->free_count; j++)
        point[j] = draw_initial_value(self, j, largest, random);
}

void multistart_reset(const Multistart *self)
{
    const Curves *curves = &self->problem->curves;
    for (size_t start = 0; start < self->count; start++) {
        const Descent descent = self->descents[start];
        Random random = random_stream(self->settings->engine.seed, start);
        for (size_t j = 0; j < curves->free_count; j++)
            descent.point[j] = self->problem->targets[curves->free[j]];
        if (start && start < self->settings->starts)
            multistart_draw(self, &random, descent.point);
        descent_start(&descent, descent.point, curves->free_count);
    }
    self->descents[self->count - 1].head->phase = DESCENT_LOST;
}

void multistart_restart(const Multistart *self)
{
    for (size_t start = 0; start < self->count; start++)
        if (self->descents[start].head->phase != DESCENT_LOST)
            descent_start(&self->descents[start], self->descents[start].point, self->least_squares.count);
}

/* The most starts that one call of the engine evaluates together: one for each MPI rank. */
static size_t batch_size(const Multistart *self)
{
    return size_min(self->settings->starts, (size_t)self->evaluator->engine->comm->size);
}

/* Allocates the arrays, and sets the sigmas, bounds and tolerances that all descents share. */
static bool set_up_least_squares(Multistart *self, Error *error)
{
    const Problem *problem = self->problem = self->evaluator->engine->problem;
    const Curves *curves = &problem->curves;
    const size_t count = curves->free_count;
    if (!curves->values || !count || count > curves->fitted_count)
        return REFUSE(error, "the run file is damaged: it has nothing to fit");
    double *lower = ALLOC(&self->pool, double, count), *upper = ALLOC(&self->pool, double, count),
           *units = ALLOC(&self->pool, double, count), square = 0;
    self->count = self->settings->starts + self->guess_copies + 1;
    self->effective_points = (double)curves->fitted_count;
    whitening_open(&self->whitening, curves, &self->pool);
    self->sigmas = ALLOC(&self->pool, double, curves->count);
    self->descents = ALLOC(&self->pool, Descent, self->count);
    self->minima = ALLOC(&self->pool, LocalMinimum, self->count);
    self->coefficients = ALLOC(&self->pool, double, batch_size(self) * problem->count);
    self->jacobian = ALLOC(&self->pool, double, (count + 1) * curves->count);
    TRY(pool_check(&self->pool, error));
    curve_parameter_scales(problem, units);
    instrument_divisors(curves, self->sigmas);
    for (size_t j = 0; j < count; j++) {
        lower[j] = problem->lower[curves->free[j]];
        upper[j] = problem->upper[curves->free[j]];
    }
    for (size_t i = 0; i < curves->count; i++)
        square += pow(curves->values[i] / self->sigmas[i], 2);
    square = fmax(square, (double)curves->fitted_count);
    self->least_squares = (Squares){
        count, curves->count, lower, upper, units, sqrt(square), self->settings->search.tolerance, 0};
    self->rounding_chi2 = EXACT_FIT_RESIDUAL * EXACT_FIT_RESIDUAL * square;
    return true;
}

/* A run file may have been saved before the first minimisation began, and then lacks the descents' state.
 * After a change of --order the descents return to their initial points. The reason is that a lower order of
 * the expansion is accurate for fewer data points, so its fit may have ended in another minimum. */
bool multistart_open(Multistart *self, bool restarts, Error *error)
{
    Record *record = self->record;
    TRY(set_up_least_squares(self, error));
    const bool is_new = !record_find(record, CHECKPOINT "descents"), was_restored = record->restored;
    record->restored &= !is_new;
    const size_t parameters = self->least_squares.count, size = descent_size(parameters);
    double *states = record_state(record, CHECKPOINT "descents", self->count * size);
    self->initial_curves = record_state(record, CHECKPOINT "guessed", self->least_squares.points);
    self->state = record_struct(record, CHECKPOINT "progress", &state_layout);
    self->work = record_added_state(record, CHECKPOINT "work", self->count);
    const bool is_open = record_check(record, error) && trajectory_open(record, self->problem->count, error);
    record->restored = was_restored;
    TRY(is_open);
    for (size_t start = 0; start < self->count; start++)
        self->descents[start] = descent_view(states + start * size, parameters);
    const double accuracy = self->settings->engine.expansion.accuracy;
    if (is_new || (restarts && expansion_has_fixed_order(&self->settings->engine.expansion))) {
        multistart_reset(self);
        record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(self->problem->count),
                   self->problem->targets);
    } else if (restarts || self->least_squares.tolerance < self->state->tolerance ||
               accuracy != self->state->accuracy)
        multistart_restart(self);
    self->state->tolerance = self->least_squares.tolerance;
    self->state->accuracy = accuracy;
    return record_check(record, error);
}

void multistart_charge_work(const Multistart *self, double work)
{
    for (size_t start = 0; start < self->count; start++)
        self->work[start] += work / (double)self->settings->starts;
}

static bool is_out_of_work(const Multistart *self, size_t start)
{
    return self->work_limit > 0 && self->work[start] * (double)self->settings->starts > self->work_limit;
}

bool multistart_is_out_of_work(const Multistart *self)
{
    for (size_t start = 0; start < self->count; start++)
        if (is_out_of_work(self, start))
            return true;
    return false;
}

/* Whether this start's descent goes on, and so needs the curves at its trial point. */
static bool needs_evaluation(const Multistart *self, size_t start)
{
    const Descent descent = self->descents[start];
    return !descent_has_ended(&descent) &&
           (descent.head->phase != DESCENT_STEPPING ||
            (descent.head->iterations < (double)self->settings->max_iterations &&
             !is_out_of_work(self, start)));
}

Descent multistart_best(const Multistart *self)
{
    for (size_t start = 0; start < self->count; start++)
        self->minima[start] = (LocalMinimum){self->descents[start].head->cost, self->descents[start].point};
    return self->descents[minima_best(self->minima, self->count, self->rounding_chi2)];
}

void multistart_weighted_column(const Multistart *self, size_t set, size_t j, const double *sigmas,
                                double *column)
{
    const size_t points = self->least_squares.points;
    for (size_t i = 0; i < points; i++) {
        const double *numbers = self->answer.numbers + (set * points + i) * self->answer.width;
        column[i] = isinf(sigmas[i])
                        ? 0
                        : (j < self->least_squares.count ? numbers[1 + j]
                                                         : numbers[0] - self->problem->curves.values[i]) /
                              sigmas[i];
    }
}

/* Fills self->jacobian from parameter set number `set` of the last evaluation. */
static bool fill_jacobian(Multistart *self, size_t set, Error *error)
{
    TRY(whitening_update(&self->whitening, self->sigmas, error));
    for (size_t j = 0; j <= self->least_squares.count; j++) {
        double *column = self->jacobian + j * self->least_squares.points;
        multistart_weighted_column(self, set, j, self->sigmas, column);
        whitening_apply(&self->whitening, column);
    }
    return true;
}

/* Stores the best parameters so far and their misfit, sqrt(chi^2 / points), and extends the trajectory. */
static bool store_best(const Multistart *self, Error *error)
{
    Record *record = self->record;
    const Descent best = multistart_best(self);
    const double misfit = sqrt(best.head->cost / fmax(self->effective_points, 1));
    const bool is_new = misfit != record_number(record, "misfit", INFINITY);
    parameters_to_rows(self->problem, best.point, self->coefficients);
    record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(self->problem->count), self->coefficients);
    record_put_integer(record, "iterations", (int64_t)fmin(fmax(best.head->iterations, 0), 0x1p53));
    record_put_integer(record, "evaluations", self->state->evaluations);
    record_put_real(record, "misfit", misfit);
    const Iterate row = {self->state->evaluations - 1, best.head->residual, misfit, self->coefficients};
    return record_check(record, error) && (!is_new || trajectory_add(self->evaluator, row, error));
}

/* Sets the activity of the progress line, as in "fitting at order 6, start 2, misfit 1.3". */
static void announce_progress(const Multistart *self, size_t start)
{
    char activity[96];
    int used = snprintf(activity, sizeof activity, "fitting");
    if (self->resolution->order)
        used += snprintf(activity + used, sizeof activity - (size_t)used, " at order %d",
                         self->resolution->order);
    if (self->settings->starts > 1)
        used += snprintf(activity + used, sizeof activity - (size_t)used, ", start %zu", start + 1);
    if (self->state->evaluations)
        snprintf(activity + used, sizeof activity - (size_t)used, ", misfit %.6g",
                 record_number(self->record, "misfit", NAN));
    self->evaluator->announce(self->evaluator, activity);
}

/* Gives one descent the Jacobian at its trial point, so that it takes a step. If the first descent thereby
 * leaves a saddle point, the spare descent starts down the opposite side. */
static bool advance_descent(const Multistart *self, size_t start, Error *error)
{
    const Squares *least_squares = &self->least_squares;
    const Descent descent = self->descents[start], spare = self->descents[self->count - 1];
    const bool may_leave =
        start == 0 && descent.head->phase == DESCENT_PROBING && spare.head->phase == DESCENT_LOST;
    const double cost = descent.head->cost;
    for (size_t j = 0; may_leave && j < least_squares->count; j++)
        spare.point[j] = fmin(fmax(2 * descent.point[j] - descent.trial[j], least_squares->lower[j]),
                              least_squares->upper[j]);
    TRY(descent_tell(&descent, least_squares, self->jacobian, error));
    if (may_leave && descent.head->cost < cost)
        descent_start(&spare, spare.point, least_squares->count);
    return true;
}

size_t multistart_count_started(const Multistart *self)
{
    return self->count - self->guess_copies - (self->descents[self->count - 1].head->phase == DESCENT_LOST);
}

void multistart_warn_of_unconverged(const Multistart *self, Notes *warnings)
{
    const size_t starts = multistart_count_started(self);
    size_t unfinished = 0;
    for (size_t start = 0; start < self->count; start++)
        unfinished += self->descents[start].head->phase == DESCENT_STEPPING;
    unfinished = size_min(unfinished, starts);
    if (unfinished && multistart_is_out_of_work(self))
        notes_add(warnings, "%zu of %zu start%s had not converged when --max-work was used up", unfinished,
                  starts, starts == 1 ? "" : "s");
    else if (unfinished)
        notes_add(warnings, "%zu of %zu start%s had not converged after --max-iterations %lld", unfinished,
                  starts, starts == 1 ? "" : "s", (long long)self->settings->max_iterations);
}

/* Keeps the curves of the last evaluation as those of the first guess, if it was the first. */
static void keep_initial_curves(const Multistart *self)
{
    for (size_t i = 0; !self->state->evaluations && i < self->least_squares.points; i++)
        self->initial_curves[i] = self->answer.numbers[i * self->answer.width];
}

bool multistart_evaluate_guess(Multistart *self, Error *error)
{
    if (self->state->evaluations)
        return true;
    const CurveRequest request = {.resolution = *self->resolution, .sets = 1};
    TRY(curves_evaluate(self->evaluator, self->problem->targets, request, &self->answer, error));
    keep_initial_curves(self);
    self->state->evaluations++;
    return true;
}

bool multistart_run(Multistart *self, Error *error)
{
    SCOPED_POOL(scratch);
    size_t *batch = ALLOC(&scratch, size_t, batch_size(self));
    TRY(pool_check(&scratch, error));
    for (;;) {
        size_t sets = 0;
        for (size_t start = 0; start < self->count && sets < batch_size(self); start++)
            if (needs_evaluation(self, start)) {
                parameters_to_rows(self->problem, self->descents[start].trial,
                                   self->coefficients + sets * self->problem->count);
                batch[sets++] = start;
            }
        if (!sets)
            return isfinite(multistart_best(self).head->cost) ||
                   REFUSE(error, self->answer.feedback.is_ordered
                                     ? "with the first guess, " ORDERED_SUSCEPTIBILITY
                                     : "the first guess gives curves beyond the range of floating point");
        const CurveRequest request = {.resolution = *self->resolution, .sets = sets, .wants_jacobian = true};
        announce_progress(self, batch[0]);
        TRY(curves_evaluate(self->evaluator, self->coefficients, request, &self->answer, error));
        keep_initial_curves(self);
        for (size_t set = 0; set < sets; set++, self->state->evaluations++) {
            self->work[batch[set]] += self->evaluator->engine->work / (double)sets;
            TRY(fill_jacobian(self, set, error) && advance_descent(self, batch[set], error));
        }
        TRY(store_best(self, error));
    }
}

bool multistart_evaluate_best(Multistart *self, Error *error)
{
    CurveRequest request = {.resolution = *self->resolution, .sets = 1, .wants_jacobian = true};
    request.estimates_errors = request.resolution.order || request.resolution.nodes;
    parameters_to_rows(self->problem, multistart_best(self).point, self->coefficients);
    self->evaluator->announce(self->evaluator, "finding the errors");
    TRY(curves_evaluate(self->evaluator, self->coefficients, request, &self->answer, error));
    return fill_jacobian(self, 0, error);
}
