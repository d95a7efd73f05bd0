/* Each iteration makes one "sampling", a Monte Carlo estimate of the means of the terms, and takes a Newton
 * step. A residual is a sampled mean minus the data's mean, and its noise is the statistical error of the
 * sampling. Few sweeps are used until the residuals are no larger than their noise, the "noise floor". Then
 * the sweeps are increased, until the noise is small beside the data's errors. */
#include "tasks/common/classical/moment_matching.h"

#include "base/vector.h"
#include "model/records/design.h"
#include "stats/bars/store.h"
#include "stats/validation.h"
#include "tasks/common/classical/likelihood_errors.h"

/* The prefix of the checkpoint's entries that hold the last sampling. */
#define LAST_SAMPLING CLASSICAL_STATE "draw/"

/* The number of Monte Carlo sweeps of the first sampling. */
enum { FIRST_SWEEPS = 1 << 15 };
/* The largest factor by which the number of sweeps grows at a time. */
enum { SWEEP_GROWTH = 4 };

/* After this many samplings with the same number of sweeps, the sweeps may be increased even if the residuals
 * are somewhat above the noise floor. */
enum { SAMPLINGS_BEFORE_MORE_SWEEPS = 8 };
/* After this many samplings with the same number of sweeps, the fit has stalled. */
enum { STALL_SAMPLINGS = 40 };
/* A step that makes progress far from the solution does not count towards STALL_SAMPLINGS, but only until the
 * fit has made this many samplings in all. */
enum { MOST_FAR_SAMPLINGS = 200 };

/* The sampling aims at noise = NOISE_PER_ERROR * the error of the measured value. */
static const double NOISE_PER_ERROR = 0.5;
/* For a value without an error, the sampling aims at noise = DEFAULT_NOISE * the norm of the term. */
static const double DEFAULT_NOISE = 1e-3;

/* The core-seconds that one sampling may take, unless --max-work is given. */
static const double DEFAULT_WORK = 200;

/* The noise floor requires mean((residual / noise)^2) <= FLOOR_MEAN_SQUARE. After a full Newton step a
 * residual is the difference of two independent noises, so the expected mean is 2. */
static const double FLOOR_MEAN_SQUARE = 3.5;
/* The noise floor also requires |residual| / noise <= WORST_AT_FLOOR for every term. */
static const double WORST_AT_FLOOR = 10;
/* The fit is far from the solution if mean((residual / noise)^2) > FAR_FACTOR * FLOOR_MEAN_SQUARE. */
static const double FAR_FACTOR = 100;

/* The longest step, as a multiple of the Newton step. */
static const double MOST_STEP_LENGTH = 64;
/* The longest step near the solution once the sweeps have been increased, as a multiple of the Newton step.
 * Shorter steps average the noise, and keep the couplings of rare events from oscillating. */
static const double MOST_FINAL_STEP_LENGTH = 0.6;

/* A step has overshot the minimum, and 3/4 of it may be undone, if the objective's slope along the step has
 * changed sign and grown by this factor. */
static const double OVERSHOOT_FACTOR = 3;

/* How far one sampling's means are from the data's, summarised over all terms. */
typedef struct {
    double largest;      /* the largest |residual| */
    double mean_square;  /* the mean of (residual / noise)^2 */
    double worst;        /* the largest |residual| / noise */
    double excess_noise; /* the root mean square of noise / (the noise aimed at) */
    /* the dot product of the residuals and the last step; positive while the objective still falls */
    double slope;
} ResidualSummary;

/* Compares the sampled means with the data. A rare configuration that no sweep has visited adds nothing to
 * the estimated noise. So each noise is increased, in quadrature, by 2 |term| / sweeps, the most that one
 * visit would change the mean. */
static ResidualSummary summarise_residuals(const ClassicalFit *self, const ClassicalResult *result,
                                           const double *step)
{
    const Problem *problem = self->problem;
    const double shots = packed_shots_total(&problem->records), sweeps = (double)self->state->sweeps;
    ResidualSummary residuals = {0};
    double count = 0;
    for (size_t j = 0; j < problem->count; j++) {
        const double size = term_bound(&problem->terms, j);
        if (isnan(self->couplings[j]) || size == 0)
            continue;
        /* The residual includes the gradient of the ridge prior, per shot. */
        const double ridge =
                         problem->ridge > 0 ? design_precision(problem, j) * self->couplings[j] / shots : 0,
                     residual = result->values[j] - problem->targets[j] - ridge,
                     noise = hypot(result->noise[j], 2 * size / sweeps),
                     given = problem->errors ? problem->errors[j] : 0;
        residuals.largest = fmax(residuals.largest, fabs(residual));
        residuals.mean_square += pow(residual / noise, 2);
        residuals.worst = fmax(residuals.worst, fabs(residual) / noise);
        residuals.excess_noise +=
            pow(result->noise[j] / (given > 0 ? NOISE_PER_ERROR * given : DEFAULT_NOISE * size), 2);
        residuals.slope += residual * step[j];
        count++;
    }
    residuals.mean_square /= fmax(count, 1);
    residuals.excess_noise = sqrt(residuals.excess_noise / fmax(count, 1));
    return residuals;
}

/* Increases the sweeps, if the noise calls for it and the options allow it. Returns whether they were
 * increased. */
static bool increase_sweeps(const ClassicalFit *self, double excess_noise)
{
    const Settings *settings = self->settings;
    const double sweeps = (double)self->state->sweeps, work = settings->engine.expansion.most_work,
                 most = settings->samples
                            ? (double)settings->samples
                            : fmin((work > 0 ? work : DEFAULT_WORK) / self->evaluator->engine->work,
                                   1.2 * sweeps * excess_noise * excess_noise);
    if (settings->samples ? sweeps >= most : excess_noise <= 1 || most < 1.1 * sweeps)
        return false;
    self->state->sweeps = (int64_t)fmin(SWEEP_GROWTH * sweeps, most);
    self->state->samplings_at_sweeps = 0;
    return true;
}

/* Moves the couplings by state->length times the Newton step, and keeps that move in `step`. */
static void take_step(const ClassicalFit *self, const ClassicalResult *result, double *step)
{
    ClassicalFitState *state = self->state;
    const size_t count = self->problem->count;
    vector_copy(step, result->step, count);
    vector_scale(step, state->length, count);
    state->slope = summarise_residuals(self, result, step).slope;
    vector_add(self->couplings, 1, step, count);
    state->iterations++;
}

/* After an overshoot, takes back 3/4 of the last step, and halves the length of the next. */
static void undo_most_of_step(const ClassicalFit *self, double *step)
{
    ClassicalFitState *state = self->state;
    vector_add(self->couplings, -0.75, step, self->problem->count);
    vector_scale(step, 0.25, self->problem->count);
    state->slope *= 0.25;
    state->length *= 0.5;
}

/* Stores the sampled means and their errors. If the data are counted shots, also stores the misfit, the root
 * mean square of (sampled - measured mean) / error, and warns if many terms miss by over three errors. */
static bool store_comparison(const ClassicalFit *self, const ClassicalResult *result, Error *error)
{
    const Problem *problem = self->problem;
    Record *record = self->record;
    double squares = 0, within = 0;
    record_put(record, "result/fitted", ENTRY_REAL, VECTOR(problem->count), result->values);
    record_put(record, "result/fitted_error", ENTRY_REAL, VECTOR(problem->count), result->value_errors);
    record_put_real(record, "noise", vector_largest(result->value_errors, problem->count));
    record_put_integer(record, "samples", self->state->sweeps);
    record_put_integer(record, "seed", (int64_t)self->settings->engine.seed);
    if (result->warning)
        notes_add(self->warnings, "%s", result->warning);
    if (!problem->records.has_shots)
        return record_check(record, error);
    for (size_t j = 0; j < problem->count; j++) {
        const double residual =
            fabs(result->values[j] - problem->targets[j]) / fmax(problem->errors[j], 1e-300);
        squares += residual * residual / (double)problem->count;
        within += residual <= 3;
    }
    record_put_real(record, "misfit", sqrt(squares));
    record_put_real(record, "within_3_errors", within / (double)problem->count);
    if ((double)problem->count - within > 1 + 0.02 * (double)problem->count)
        notes_add(self->warnings,
                  "the model's means miss the records' by more than three errors for %.0f of %zu terms; qis "
                  "export --what residuals lists them",
                  (double)problem->count - within, problem->count);
    return record_check(record, error);
}

/* Stores the error bars, and compares any held-out data with the model's predictions. The error of a
 * prediction comes from the couplings and from the sampler's noise. */
static bool store_errors_and_validation(const ClassicalFit *self, const ClassicalResult *result, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = self->problem->count, held_out = self->problem->observed.count;
    double *errors = ALLOC(&scratch, double, held_out);
    TRY(pool_check(&scratch, error) && likelihood_errors_store(self, result, errors, error));
    for (size_t i = 0; i < held_out; i++)
        errors[i] = sqrt(fmax(errors[i], 0) + pow(result->value_errors[count + i], 2));
    const Search search = {.problem = self->problem, .count = count, .options = self->settings->search};
    const Response response = {.observed = (double *)result->values + count, .observed_noise = errors};
    return !held_out || validation_store(self->record, &search, &response, self->warnings, error);
}

/* Warns if the sampling stayed too noisy or the fit has stalled, and stores the means and the couplings. */
static bool warn_and_store(const ClassicalFit *self, const ClassicalResult *result, ResidualSummary residuals,
                           Status status, Error *error)
{
    if (residuals.excess_noise > 1.5 && !self->settings->samples && status == STATUS_CONVERGED)
        notes_add(self->warnings,
                  "the sampler's noise is %.2g times what was aimed at, since more sweeps would exceed "
                  "--max-work",
                  residuals.excess_noise);
    if (status == STATUS_STALLED)
        notes_add(self->warnings,
                  "the sampled means stay up to %.2g times their noise from the data's. No state may have "
                  "those, or the sampler does not mix",
                  residuals.worst);
    return store_comparison(self, result, error) && classical_store_result(self, error);
}

/* Lengthens the next step, or shortens it after an overshoot. While the model is in another thermodynamic
 * phase than the data, the objective's slope stays constant, so the length is doubled each time to leave that
 * phase. */
static void adapt_step_length(ClassicalFitState *state, ResidualSummary residuals, bool is_far)
{
    const bool has_overshot =
        residuals.mean_square > FLOOR_MEAN_SQUARE && residuals.slope < -0.7 * state->slope;
    state->length = is_far && state->slope > 0 && residuals.slope > 0.8 * state->slope
                        ? fmin(2 * state->length, MOST_STEP_LENGTH)
                        : fmin(state->length * (has_overshot ? 0.7 : 1.4),
                               state->sweeps > FIRST_SWEEPS ? MOST_FINAL_STEP_LENGTH : 1);
}

/* Acts on one sampling: undoes the last step, ends the fit by setting `status`, or takes the next step,
 * perhaps with more sweeps. */
static bool iterate(const ClassicalFit *self, const ClassicalResult *result, ResidualSummary residuals,
                    double *step, Status *status, Error *error)
{
    ClassicalFitState *state = self->state;
    const bool is_at_floor = residuals.mean_square <= FLOOR_MEAN_SQUARE && residuals.worst <= WORST_AT_FLOOR;
    /* Markov chains that have fallen into another thermodynamic phase make the noise as large as the
     * residuals, which then seem to be at the noise floor. So the absolute size of the residuals is tested
     * too. */
    if ((!is_at_floor || residuals.largest > OVERSHOOT_FACTOR * state->residual) && state->slope > 0 &&
        residuals.slope < -OVERSHOOT_FACTOR * state->slope && state->samplings_at_sweeps < STALL_SAMPLINGS) {
        undo_most_of_step(self, step);
        return true;
    }
    state->residual = residuals.largest;
    const bool is_near = state->samplings_at_sweeps >= SAMPLINGS_BEFORE_MORE_SWEEPS &&
                         residuals.mean_square <= 4 * FLOOR_MEAN_SQUARE;
    if (!((is_at_floor || is_near) && increase_sweeps(self, residuals.excess_noise)))
        *status = is_at_floor && state->samplings_at_sweeps >= 2        ? STATUS_CONVERGED
                  : state->samplings_at_sweeps >= STALL_SAMPLINGS       ? STATUS_STALLED
                  : state->iterations >= self->settings->max_iterations ? STATUS_MAX_ITERATIONS
                                                                        : STATUS_RUNNING;
    if (*status != STATUS_RUNNING)
        return true;
    TRY(classical_log_iteration(self, residuals.mean_square, error));
    const bool is_far = residuals.mean_square > FAR_FACTOR * FLOOR_MEAN_SQUARE;
    adapt_step_length(state, residuals, is_far);
    /* A step that makes progress far from the solution does not count towards the limit after which the
     * fit has stalled. */
    state->samplings_at_sweeps -=
        is_far && residuals.slope > 0 && state->length >= 1 && state->samplings < MOST_FAR_SAMPLINGS;
    take_step(self, result, step);
    return true;
}

/* Samples the means at the present couplings, or reads them from the checkpoint. The checkpoint keeps them
 * until the couplings change, so that a job that was stopped during the error bars need not sample them
 * again. */
static bool sample_means(const ClassicalFit *self, bool is_fit, ClassicalResult *result, Error *error)
{
    Record *record = self->record;
    const size_t count = self->problem->count;
    if (!record_find(record, LAST_SAMPLING "values")) {
        const ClassicalRequest request = {CLASSICAL_MOMENTS,
                                          (size_t)self->state->sweeps,
                                          (uint64_t)self->state->samplings,
                                          is_fit,
                                          false,
                                          false};
        TRY(classical_evaluate(self, self->couplings, request, result, error));
        record_put(record, LAST_SAMPLING "values", ENTRY_REAL, VECTOR(count), result->values);
        record_put(record, LAST_SAMPLING "noise", ENTRY_REAL, VECTOR(count), result->noise);
        record_put(record, LAST_SAMPLING "errors", ENTRY_REAL, VECTOR(count), result->value_errors);
        record_put(record, LAST_SAMPLING "step", ENTRY_REAL, VECTOR(count), result->step);
        if (result->warning)
            record_put_text(record, LAST_SAMPLING "doubt", result->warning);
    }
    *result = (ClassicalResult){.values = record_require(record, LAST_SAMPLING "values", ENTRY_REAL, count),
                                .noise = record_require(record, LAST_SAMPLING "noise", ENTRY_REAL, count),
                                .step = record_require(record, LAST_SAMPLING "step", ENTRY_REAL, count),
                                .warning = record_text(record, LAST_SAMPLING "doubt", NULL)};
    /* A run file of release 1.1.0 has no entry "errors", so the entry "noise" is used instead. */
    const double *errors = record_optional(record, LAST_SAMPLING "errors", ENTRY_REAL, count);
    result->value_errors = errors ? errors : result->noise;
    return record_check(record, error);
}

bool moment_matching_run(const ClassicalFit *self, bool is_fit, Status *status, Error *error)
{
    ClassicalFitState *state = self->state;
    const size_t count = self->problem->count, given = self->settings->samples;
    if (!state->sweeps) {
        state->sweeps = given && (given < FIRST_SWEEPS || !is_fit) ? (int64_t)given : FIRST_SWEEPS;
        state->length = 1;
        record_put(self->record, CLASSICAL_STATE "step", ENTRY_REAL, VECTOR(count), NULL);
    }
    double *step = record_require(self->record, CLASSICAL_STATE "step", ENTRY_REAL, count);
    TRY(record_check(self->record, error));
    self->evaluator->announce(self->evaluator, is_fit ? "matching moments" : "checking");
    ClassicalResult result;
    ResidualSummary residuals;
    for (*status = STATUS_RUNNING;; state->samplings++, state->samplings_at_sweeps++, state->evaluations++) {
        TRY(sample_means(self, is_fit, &result, error));
        residuals = summarise_residuals(self, &result, step);
        if (is_fit)
            TRY(iterate(self, &result, residuals, step, status, error));
        else if (!increase_sweeps(self, residuals.excess_noise))
            *status = STATUS_CONVERGED;
        if (*status != STATUS_RUNNING)
            break;
        record_remove(self->record, LAST_SAMPLING);
    }
    TRY(warn_and_store(self, &result, residuals, *status, error));
    if (is_fit && result.warning)
        notes_add(self->warnings,
                  "the couplings were fitted with Monte Carlo that has not mixed, so they may be off by more "
                  "than their errors%s",
                  self->problem->records.has_shots ? ". --method pseudolikelihood needs no sampling" : "");
    const bool validates = self->problem->observed.count;
    if (!is_fit || *status != STATUS_CONVERGED || !(self->settings->wants_errors || validates) ||
        count > MOST_SAMPLED_TERMS)
        return true;
    self->evaluator->announce(self->evaluator, "error bars");
    const ClassicalRequest request = {
        CLASSICAL_MOMENTS, (size_t)state->sweeps, (uint64_t)state->samplings, false, true, false};
    TRY(classical_evaluate(self, self->couplings, request, &result, error) &&
        store_errors_and_validation(self, &result, error));
    if (!self->settings->wants_errors)
        error_bars_remove(self->record);
    return true;
}
