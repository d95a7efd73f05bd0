#include "tasks/fit/descents.h"

#include <stdio.h>

#include "base/random.h"
#include "base/vector.h"
#include "model/curves/instrument.h"
#include "tasks/common/trajectory.h"

#define STATE "checkpoint/curves/"

/* Of the data: misses below this are all alike. */
static const double EXACT = 1e-7;

static const StateMember members[] = {STATE_MEMBER(struct DescentsState, evaluations),
                                      STATE_MEMBER(struct DescentsState, tolerance),
                                      STATE_MEMBER(struct DescentsState, accuracy)};
static const StateLayout layout = STATE_LAYOUT(struct DescentsState, members);

static Descent descent_at(const Descents *self, size_t start)
{
    return descent_view(self->states + start * descent_size(self->squares.count), self->squares.count);
}

/* Without bounds, a coupling may have either sign and up to three times the largest first guess; the other
 * rows stay near theirs. */
static double draw(const Descents *self, size_t j, double reach, Random *random)
{
    const Squares *squares = &self->squares;
    const size_t row = self->problem->curves.free[j];
    const int64_t kind = self->problem->curves.kinds[row];
    const double guess = self->problem->targets[row], lower = squares->lower[j], upper = squares->upper[j],
                 size = fmax(fabs(guess), squares->units[j]),
                 width =
                     kind == ROW_COUPLING
                         ? 3 * size * pow(fmax(reach * squares->units[j] / size, 1), random_uniform(random))
                     : kind == ROW_G ? 0.1 * size
                                     : 0.5 * size,
                 middle = kind == ROW_COUPLING ? 0 : guess, share = random_uniform(random);
    if (isfinite(upper - lower))
        return lower + share * (upper - lower);
    return fmax(middle - width, lower) * (1 - share) + fmin(middle + width, upper) * share;
}

void descents_return_to_starts(const Descents *self)
{
    const Curves *curves = &self->problem->curves;
    double reach = 0;
    for (size_t j = 0; j < curves->coupled; j++)
        reach = fmax(reach, fabs(self->problem->targets[curves->free[j]]) / self->squares.units[j]);
    for (size_t start = 0; start < self->count; start++) {
        const Descent descent = descent_at(self, start);
        Random random = random_stream(self->settings->engine.seed, start);
        for (size_t j = 0; j < curves->free_count; j++)
            descent.point[j] =
                start ? draw(self, j, reach, &random) : self->problem->targets[curves->free[j]];
        descent_start(&descent, descent.point, curves->free_count);
    }
    descent_at(self, self->count - 1).head->phase = DESCENT_LOST;
}

void descents_restart(const Descents *self)
{
    for (size_t start = 0; start < self->count; start++) {
        const Descent descent = descent_at(self, start);
        if (descent.head->phase != DESCENT_LOST)
            descent_start(&descent, descent.point, self->squares.count);
    }
}

static size_t batch_size(const Descents *self)
{
    return size_min(self->settings->starts, (size_t)self->evaluator->engine->comm->size);
}

static bool make_squares(Descents *self, Error *error)
{
    const Problem *problem = self->problem = self->evaluator->engine->problem;
    const Curves *curves = &problem->curves;
    const size_t count = curves->free_count;
    if (!curves->values || !count || count > curves->count)
        return REFUSE(error, "the run file is damaged: it has nothing to fit");
    double *lower = TAKE(&self->pool, double, count), *upper = TAKE(&self->pool, double, count),
           *units = TAKE(&self->pool, double, count), square = 0;
    self->count = self->settings->starts + 1;
    self->points = (double)curves->count;
    self->divisors = TAKE(&self->pool, double, curves->count);
    self->endings = TAKE(&self->pool, Ending, self->count);
    self->rows = TAKE(&self->pool, double, batch_size(self) * problem->count);
    self->columns = TAKE(&self->pool, double, (count + 1) * curves->count);
    TRY(pool_check(&self->pool, error));
    instrument_units(problem, units);
    instrument_divisors(curves, self->divisors);
    for (size_t j = 0; j < count; j++) {
        lower[j] = problem->lower[curves->free[j]];
        upper[j] = problem->upper[curves->free[j]];
    }
    for (size_t i = 0; i < curves->count; i++)
        square += pow(curves->values[i] / self->divisors[i], 2);
    square = fmax(square, (double)curves->count);
    self->squares = (Squares){
        count, curves->count, lower, upper, units, sqrt(square), self->settings->search.tolerance, 0};
    self->floor = EXACT * EXACT * square;
    return true;
}

/* A run may have been saved before its first descent began. A new --order begins anew, since the few points
 * within reach of a lower one may have led into another minimum. */
bool descents_open(Descents *self, bool restarts, Error *error)
{
    Record *record = self->record;
    TRY(make_squares(self, error));
    const bool is_new = !record_find(record, STATE "descents"), was_restored = record->restored;
    record->restored &= !is_new;
    self->states = record_state(record, STATE "descents", self->count * descent_size(self->squares.count));
    self->guessed = record_state(record, STATE "guessed", self->squares.points);
    self->state = record_struct(record, STATE "progress", &layout);
    self->work = record_added_state(record, STATE "work", self->count);
    const bool is_open = record_check(record, error) && trajectory_open(record, self->problem->count, error);
    record->restored = was_restored;
    TRY(is_open);
    const double accuracy = self->settings->engine.expansion.accuracy;
    if (is_new || (restarts && expansion_has_fixed_order(&self->settings->engine.expansion))) {
        descents_return_to_starts(self);
        record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(self->problem->count),
                   self->problem->targets);
    } else if (restarts || self->squares.tolerance < self->state->tolerance ||
               accuracy != self->state->accuracy)
        descents_restart(self);
    self->state->tolerance = self->squares.tolerance;
    self->state->accuracy = accuracy;
    return record_check(record, error);
}

void descents_share_work(const Descents *self, double work)
{
    for (size_t start = 0; start < self->count; start++)
        self->work[start] += work / (double)self->settings->starts;
}

static bool is_out_of_work(const Descents *self, size_t start)
{
    return self->most_work > 0 && self->work[start] * (double)self->settings->starts > self->most_work;
}

bool descents_are_out_of_work(const Descents *self)
{
    for (size_t start = 0; start < self->count; start++)
        if (is_out_of_work(self, start))
            return true;
    return false;
}

static bool goes_on(const Descents *self, size_t start)
{
    const Descent descent = descent_at(self, start);
    return !descent_has_ended(&descent) &&
           (descent.head->phase != DESCENT_STEPPING ||
            (descent.head->iterations < (double)self->settings->max_iterations &&
             !is_out_of_work(self, start)));
}

size_t descents_unfinished(const Descents *self)
{
    size_t count = 0;
    for (size_t start = 0; start < self->count; start++)
        count += descent_at(self, start).head->phase == DESCENT_STEPPING;
    return count;
}

Descent descents_best(const Descents *self)
{
    for (size_t start = 0; start < self->count; start++)
        self->endings[start] = (Ending){descent_at(self, start).head->cost, descent_at(self, start).point};
    return descent_at(self, minima_best(self->endings, self->count, self->floor));
}

static void fill_rows(const Descents *self, const double *point, double *rows)
{
    vector_copy(rows, self->problem->targets, self->problem->count);
    for (size_t j = 0; j < self->squares.count; j++)
        rows[self->problem->curves.free[j]] = point[j];
}

static void fill_columns(const Descents *self, const CurveAnswer *answer, size_t set)
{
    const size_t count = self->squares.count, points = self->squares.points;
    for (size_t i = 0; i < points; i++) {
        const double *numbers = answer->numbers + (set * points + i) * answer->width;
        for (size_t j = 0; j < count; j++)
            self->columns[j * points + i] = numbers[1 + j] / self->divisors[i];
        self->columns[count * points + i] =
            (numbers[0] - self->problem->curves.values[i]) / self->divisors[i];
    }
}

static double misfit_of(const Descents *self, const Descent *descent)
{
    return sqrt(descent->head->cost / fmax(self->points, 1));
}

static bool store_best(const Descents *self, Error *error)
{
    Record *record = self->record;
    const Descent best = descents_best(self);
    const bool is_new = misfit_of(self, &best) != record_number(record, "misfit", INFINITY);
    fill_rows(self, best.point, self->rows);
    record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(self->problem->count), self->rows);
    record_put_integer(record, "iterations", (int64_t)fmin(fmax(best.head->iterations, 0), 0x1p53));
    record_put_integer(record, "evaluations", self->state->evaluations);
    record_put_real(record, "misfit", misfit_of(self, &best));
    const Iterate iterate = {self->state->evaluations - 1,
                             best.head->residual,
                             misfit_of(self, &best),
                             self->evaluator->seconds(self->evaluator),
                             self->rows,
                             self->problem->count};
    return record_check(record, error) && (!is_new || trajectory_add(record, iterate, error));
}

static void announce(const Descents *self, Fineness fineness, size_t start)
{
    char activity[96];
    int used = snprintf(activity, sizeof activity, "fitting");
    if (fineness.order)
        used += snprintf(activity + used, sizeof activity - (size_t)used, " at order %d", fineness.order);
    if (self->settings->starts > 1)
        used += snprintf(activity + used, sizeof activity - (size_t)used, ", start %zu", start + 1);
    if (self->state->evaluations)
        snprintf(activity + used, sizeof activity - (size_t)used, ", misfit %.6g",
                 record_number(self->record, "misfit", NAN));
    self->evaluator->announce(self->evaluator, activity);
}

/* Where the first descent leaves a saddle, the spare one goes down its other side. */
static bool tell(const Descents *self, size_t start, Error *error)
{
    const Squares *squares = &self->squares;
    const Descent descent = descent_at(self, start), spare = descent_at(self, self->count - 1);
    const bool may_leave =
        start == 0 && descent.head->phase == DESCENT_PROBING && spare.head->phase == DESCENT_LOST;
    const double cost = descent.head->cost;
    for (size_t j = 0; may_leave && j < squares->count; j++)
        spare.point[j] =
            fmin(fmax(2 * descent.point[j] - descent.trial[j], squares->lower[j]), squares->upper[j]);
    TRY(descent_tell(&descent, squares, self->columns, error));
    if (may_leave && descent.head->cost < cost)
        descent_start(&spare, spare.point, squares->count);
    return true;
}

size_t descents_begun(const Descents *self)
{
    return self->count - (descent_at(self, self->count - 1).head->phase == DESCENT_LOST);
}

bool descents_run(Descents *self, Fineness fineness, Error *error)
{
    SCOPED_POOL(scratch);
    size_t *batch = TAKE(&scratch, size_t, batch_size(self));
    TRY(pool_check(&scratch, error));
    for (;;) {
        size_t sets = 0;
        for (size_t start = 0; start < self->count && sets < batch_size(self); start++)
            if (goes_on(self, start)) {
                fill_rows(self, descent_at(self, start).trial, self->rows + sets * self->problem->count);
                batch[sets++] = start;
            }
        if (!sets)
            return isfinite(descents_best(self).head->cost) ||
                   REFUSE(error, "the first guess gives curves beyond the range of floating point");
        CurveAnswer answer;
        announce(self, fineness, batch[0]);
        TRY(curves_evaluate(self->evaluator, self->rows,
                            (CurveRequest){.fineness = fineness, .sets = sets, .wants_slopes = true}, &answer,
                            error));
        for (size_t i = 0; !self->state->evaluations && i < self->squares.points; i++)
            self->guessed[i] = answer.numbers[i * answer.width];
        for (size_t set = 0; set < sets; set++, self->state->evaluations++) {
            self->work[batch[set]] += self->evaluator->engine->work / (double)sets;
            fill_columns(self, &answer, set);
            TRY(tell(self, batch[set], error));
        }
        TRY(store_best(self, error));
    }
}

bool descents_assess(const Descents *self, CurveRequest request, CurveAnswer *answer, Error *error)
{
    fill_rows(self, descents_best(self).point, self->rows);
    self->evaluator->announce(self->evaluator, "finding the errors");
    TRY(curves_evaluate(self->evaluator, self->rows, request, answer, error));
    fill_columns(self, answer, 0);
    return true;
}
