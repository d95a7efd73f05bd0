/* Levenberg-Marquardt steps within bounds. The cost is the sum of the squared residuals. Their removable part
 * is the part that a step could remove if the model were linear. A scaled step has each parameter divided by
 * its step_unit. */
#include "method/squares/descent.h"

#include <cminpack.h>

#include "base/vector.h"
#include "linalg/small.h"

/* The first, the largest and the smallest radius of the trust region, as lengths of a scaled step. */
static const double FIRST_RADIUS = 0.5, MOST_RADIUS = 4, LEAST_RADIUS = 1e-14;

/* Column k of the scaled Jacobian's pivoted QR factorisation is treated as zero if
 * |R_kk| <= SINGULAR_PIVOT * max(|R_00|, data_norm). */
static const double SINGULAR_PIVOT = 1e-12;

/* A descent ends by its tolerance only once the removable part of the residuals also has a norm of at most
 * REMOVABLE_SHARE * |residuals|, or is rounding error. So data that can be fitted exactly is fitted to
 * rounding error. */
static const double REMOVABLE_SHARE = 1e-3;
/* Residuals with a norm below ROUNDING * data_norm are rounding error. */
static const double ROUNDING = 1e-14;

/* A symmetry of the first guess, such as a zero anisotropy or two equal couplings, can hold the descent on a
 * saddle point. The Jacobian is then zero along some direction. Scaled steps of these lengths, called probes,
 * are tried along that direction. */
static const double PROBE_LENGTHS[] = {0.3, -0.3, 0.03, -0.03};
/* The Jacobian J is zero along an eigenvector of J^T J whose eigenvalue is below FLAT * the largest. */
static const double FLAT = 1e-13;
/* A probe is accepted only if it lowers the cost by more than PROBE_GAIN * cost. */
static const double PROBE_GAIN = 1e-6;

/* Near a minimum where the Jacobian is singular, progress is very slow. The descent ends when SLOW_STEPS
 * steps together lower the cost by at most SLOW_GAIN * cost / points. */
static const double SLOW_STEPS = 50, SLOW_GAIN = 1e-3;

/* The number of doubles that the scalars take up at the start of a descent's state. */
enum { HEAD_DOUBLES = sizeof(struct DescentHead) / sizeof(double) };

size_t descent_size(size_t count)
{
    return HEAD_DOUBLES + count * (count + 3);
}

Descent descent_view(double *state, size_t count)
{
    return (Descent){(struct DescentHead *)state, state + HEAD_DOUBLES, state + HEAD_DOUBLES + count,
                     state + HEAD_DOUBLES + 2 * count};
}

void descent_start(const Descent *descent, const double *point, size_t count)
{
    vector_copy(descent->trial, point, count);
    vector_copy(descent->point, point, count);
    *descent->head = (struct DescentHead){.phase = DESCENT_STARTING,
                                          .iterations = descent->head->iterations,
                                          .cost = INFINITY,
                                          .earlier_cost = INFINITY,
                                          .radius = FIRST_RADIUS};
}

/* The temporary arrays for choosing one step. */
typedef struct {
    const Descent *descent;
    const Squares *squares;
    int moving_count; /* the number of moving parameters: those that are not held at a bound */
    /* moving_indices lists the moving parameters. `pivots` is the column order of MINPACK's pivoted QR. */
    int *moving_indices, *pivots;
    bool *is_held;  /* for each parameter, whether it is held at a bound */
    double *matrix; /* the Jacobian's columns for the moving parameters, scaled and factorised */
    double *right;  /* the right-hand side Q^T * residuals; also scratch space for eigenvalues */
    /* `step` is the scaled step. `ones` is all 1, for MINPACK's scale factors. `spare` is work space. */
    double *step, *ones, *spare;
} StepWorkspace;

/* The unit in which a step of parameter j is measured: its present magnitude, but at least units[j]. */
static double step_unit(const StepWorkspace *self, size_t j)
{
    return fmax(fabs(self->descent->point[j]), self->squares->units[j]);
}

/* Makes the trial the accepted point, and stores the QR factorisation of its Jacobian in r_factor. `columns`
 * holds the Jacobian and then the residuals, and is overwritten. */
static void accept_trial(const StepWorkspace *self, double *columns, double cost)
{
    const size_t count = self->squares->count, points = self->squares->points;
    const Descent *descent = self->descent;
    double *diagonal = self->spare;
    qrfac((int)points, (int)count + 1, columns, (int)points, 0, self->pivots, 1, diagonal,
          diagonal + count + 1, diagonal + 2 * (count + 1));
    for (size_t j = 0; j <= count; j++)
        for (size_t i = 0; i < count; i++)
            descent->r_factor[j * count + i] = i < j ? columns[j * points + i] : i == j ? diagonal[j] : 0;
    vector_copy(descent->point, descent->trial, count);
    descent->head->cost = cost;
}

/* Whether parameter j is at a bound that stops it from moving with the sign of `direction`. */
static bool is_blocked(const StepWorkspace *self, size_t j, double direction)
{
    const double value = self->descent->point[j];
    return direction > 0 ? value >= self->squares->upper[j]
                         : direction < 0 && value <= self->squares->lower[j];
}

/* Lists the parameters that are not held at a bound, and copies their columns of R, scaled, to
 * self->matrix. */
static void gather_moving_columns(StepWorkspace *self)
{
    const size_t count = self->squares->count;
    self->moving_count = 0;
    for (size_t j = 0; j < count; j++)
        if (!self->is_held[j]) {
            double *column = self->matrix + (size_t)self->moving_count * count;
            vector_copy(column, self->descent->r_factor + j * count, count);
            vector_scale(column, step_unit(self, j), count);
            self->moving_indices[self->moving_count++] = (int)j;
        }
}

/* Computes the QR factorisation of the Jacobian's columns for the moving parameters. Returns the norm of the
 * part of the residuals that those parameters could remove. */
static double factorise(StepWorkspace *self)
{
    const size_t count = self->squares->count;
    double *diagonal = self->spare, *right = self->right;
    gather_moving_columns(self);
    vector_copy(right, self->descent->r_factor + count * count, count);
    qrfac((int)count, self->moving_count, self->matrix, (int)count, 1, self->pivots, self->moving_count,
          diagonal, diagonal + count, diagonal + 2 * count);
    for (size_t k = 0; k < (size_t)self->moving_count; k++) {
        double *reflector = self->matrix + k * count + k;
        if (*reflector != 0)
            vector_add(right + k, -vector_dot(reflector, right + k, count - k) / *reflector, reflector,
                       count - k);
        *reflector = diagonal[k];
        if (fabs(diagonal[k]) > SINGULAR_PIVOT * fmax(fabs(diagonal[0]), self->squares->data_norm))
            continue;
        right[k] = 0;
        for (size_t j = k; j < (size_t)self->moving_count; j++)
            self->matrix[j * count + k] = 0;
    }
    return sqrt(vector_dot(right, right, (size_t)self->moving_count));
}

/* Sets the trial to point + factor * step, within the bounds. `step` is scaled, and has the moving
 * parameters only. Returns the fall of the cost that the linear model predicts. */
static double move_trial(const StepWorkspace *self, double factor)
{
    const Squares *squares = self->squares;
    const Descent *descent = self->descent;
    const size_t count = squares->count;
    double *change = self->spare;
    vector_copy(descent->trial, descent->point, count);
    vector_fill(change, 0, count);
    for (int k = 0; k < self->moving_count; k++) {
        const size_t j = (size_t)self->moving_indices[k];
        descent->trial[j] =
            fmin(fmax(descent->point[j] + factor * self->step[k] * step_unit(self, j), squares->lower[j]),
                 squares->upper[j]);
        vector_add(change, descent->trial[j] - descent->point[j], descent->r_factor + j * count, count);
    }
    return -2 * vector_dot(change, descent->r_factor + count * count, count) -
           vector_dot(change, change, count);
}

/* Sets the trial by a Levenberg-Marquardt step, or returns false if the parameters have converged. A step
 * that a bound cuts short may not descend; the radius is then halved, which turns the step towards the
 * gradient. */
static bool choose_step(StepWorkspace *self)
{
    const Squares *squares = self->squares;
    const size_t count = squares->count;
    const double *r_factor = self->descent->r_factor;
    struct DescentHead *head = self->descent->head;
    for (; head->radius > LEAST_RADIUS; head->radius /= 2) {
        for (size_t j = 0; j < count; j++)
            self->is_held[j] =
                is_blocked(self, j, -vector_dot(r_factor + j * count, r_factor + count * count, count));
        const double removable = factorise(self);
        head->residual = removable / squares->data_norm;
        TRY(head->residual > fmin(squares->tolerance,
                                  fmax(REMOVABLE_SHARE * sqrt(head->cost) / squares->data_norm, ROUNDING)));
        TRY(removable > squares->residual_fraction * fmin(sqrt(head->cost / (double)squares->points), 1));
        for (bool has_held = true; has_held && self->moving_count;) {
            lmpar(self->moving_count, self->matrix, (int)count, self->pivots, self->ones, self->right,
                  head->radius, &head->damping, self->step, self->spare, self->spare + count,
                  self->spare + 2 * count);
            has_held = false;
            for (int k = 0; k < self->moving_count; k++)
                has_held |= self->is_held[self->moving_indices[k]] =
                    is_blocked(self, (size_t)self->moving_indices[k], -self->step[k]);
            if (has_held)
                factorise(self);
        }
        if ((head->predicted_fall = move_trial(self, -1)) > 0)
            return true;
    }
    return false;
}

/* Sets the trial to the next probe, which tests for a saddle point along the directions in which the Jacobian
 * is zero. The descent has converged if there is no such direction, or no probe is left. */
static bool choose_probe(StepWorkspace *self, Error *error)
{
    const size_t count = self->squares->count;
    struct DescentHead *head = self->descent->head;
    head->phase = DESCENT_CONVERGED;
    const size_t probes = COUNT_OF(PROBE_LENGTHS);
    if (!(head->probes >= 0 && head->probes < (double)probes))
        return true;
    SCOPED_POOL(scratch);
    double *gram = ALLOC(&scratch, double, count *count), *levels = self->right;
    TRY(pool_check(&scratch, error));
    memset(self->is_held, 0, count * sizeof *self->is_held);
    gather_moving_columns(self);
    small_add_gram(gram, 1, self->matrix, count, count);
    TRY(small_eigen(gram, levels, count, error));
    vector_fill(self->step, 0, count);
    const double flat = fmax(FLAT * levels[count - 1], pow(SINGULAR_PIVOT * self->squares->data_norm, 2));
    for (size_t k = 0; k < count && levels[k] <= flat; k++) {
        vector_add(self->step, 1 / sqrt((double)k + 1), gram + k * count, count);
        head->phase = DESCENT_PROBING;
    }
    move_trial(self, PROBE_LENGTHS[(size_t)head->probes]);
    head->probes += head->phase == DESCENT_PROBING;
    return true;
}

static double scaled_step_length(const StepWorkspace *self)
{
    double square = 0;
    for (size_t j = 0; j < self->squares->count; j++)
        square += pow((self->descent->trial[j] - self->descent->point[j]) / step_unit(self, j), 2);
    return sqrt(square);
}

/* Accepts or rejects the trial, and adapts the trust region. Returns false if the cost has all but stopped
 * falling, as it also does when it only approaches its infimum as a parameter diverges. */
static bool judge_trial_and_adapt_radius(const StepWorkspace *self, double *columns, double cost)
{
    const Squares *squares = self->squares;
    const double *trial = self->descent->trial, *point = self->descent->point;
    struct DescentHead *head = self->descent->head;
    const double fall = head->cost - cost, ratio = fall / head->predicted_fall,
                 length = scaled_step_length(self),
                 negligible = 1e-2 * squares->tolerance * head->cost +
                              ROUNDING * squares->data_norm * sqrt(head->cost);
    if (ratio < 0.25)
        head->radius = fmin(head->radius, length) * (ratio < 0 ? 0.25 : 0.5);
    else if (ratio > 0.75)
        head->radius = fmin(fmax(head->radius, 2 * length), MOST_RADIUS);
    /* A step that a bound has cut short may gain little, even far from the minimum. */
    bool has_met_bound = false;
    for (size_t j = 0; j < squares->count; j++)
        has_met_bound |=
            trial[j] != point[j] && (trial[j] == squares->lower[j] || trial[j] == squares->upper[j]);
    if (ratio > 1e-4)
        accept_trial(self, columns, cost);
    head->iterations++;
    if (fmod(head->iterations, SLOW_STEPS) == 0) {
        TRY(head->earlier_cost - head->cost > SLOW_GAIN * head->cost / (double)squares->points);
        head->earlier_cost = head->cost;
    }
    return fabs(fall) > negligible || head->predicted_fall > negligible || has_met_bound;
}

bool descent_tell(const Descent *descent, const Squares *squares, double *columns, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = squares->count, points = squares->points;
    StepWorkspace self = {.descent = descent,
                          .squares = squares,
                          .moving_indices = ALLOC(&scratch, int, count),
                          .pivots = ALLOC(&scratch, int, count + 1),
                          .is_held = ALLOC(&scratch, bool, count),
                          .matrix = ALLOC(&scratch, double, count *count),
                          .right = ALLOC(&scratch, double, count),
                          .step = ALLOC(&scratch, double, count),
                          .ones = ALLOC(&scratch, double, count),
                          .spare = ALLOC(&scratch, double, 3 * (count + 1))};
    TRY(pool_check(&scratch, error));
    vector_fill(self.ones, 1, count);
    struct DescentHead *head = descent->head;
    const double *residuals = columns + count * points,
                 cost = isfinite(vector_dot(columns, columns, (count + 1) * points))
                            ? vector_dot(residuals, residuals, points)
                            : INFINITY;
    bool goes_on = head->phase == DESCENT_STARTING ||
                   cost < (1 - PROBE_GAIN) * head->cost - pow(ROUNDING * squares->data_norm, 2);
    if (head->phase == DESCENT_STEPPING) {
        goes_on = judge_trial_and_adapt_radius(&self, columns, cost);
    } else if (isinf(cost) && head->phase == DESCENT_STARTING) {
        head->phase = DESCENT_LOST;
        return true;
    } else if (goes_on) {
        accept_trial(&self, columns, cost);
        head->radius = FIRST_RADIUS;
    }
    head->phase = count ? DESCENT_STEPPING : DESCENT_CONVERGED;
    return !count || (goes_on && choose_step(&self)) || choose_probe(&self, error);
}
