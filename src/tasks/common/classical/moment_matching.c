/* Newton's steps with sampled means and curvature. Few sweeps serve until their noise is all that is left,
 * and then they grow, until it is small beside the data's errors. */
#include "tasks/common/classical/moment_matching.h"

#include "base/vector.h"
#include "model/records/design.h"
#include "stats/records/likelihood_errors.h"
#include "stats/validation.h"

#define LAST_DRAW LEARNING_STATE "draw/"

enum { FIRST_SWEEPS = 1 << 15, GROWTH = 4, PATIENCE = 8, MOST_DRAWS_AT_SWEEPS = 40, MOST_FAR_DRAWS = 200 };

/* The noise that is wanted: of a value's error, and of a term's size where it has none. */
static const double SHARE_OF_ERROR = 0.5, USUAL_NOISE = 1e-3;

/* In core-seconds, of one draw. */
static const double USUAL_WORK = 200;

/* After a full step a miss is the difference of two noises, so its mean square is 2 of them. */
static const double FLOOR = 3.5, WORST_AT_FLOOR = 10, FAR = 100;

/* Of Newton's step. Near the end a part of it averages the noise, and spares the rare events a swing. */
static const double LONGEST = 64, CAREFUL = 0.6;

/* A step is taken back if the slope along it has turned and grown this much. */
static const double OVERSHOOT = 3;

typedef struct {
    double largest;      /* miss */
    double mean_square;  /* of the misses, in noises */
    double worst;        /* in noises */
    double excess_noise; /* over what is wanted, as a root mean square */
    double slope;        /* along the last step */
} Misses;

/* Where the likelihood has a prior, it is no miss to yield to that. */
static double miss_of(const Learning *self, const Findings *findings, double shots, size_t j)
{
    const Problem *problem = self->problem;
    return findings->values[j] - problem->targets[j] -
           (problem->ridge > 0 ? design_precision(problem, j) * self->couplings[j] / shots : 0);
}

/* A rare event that the sweeps have not met has no scatter, so the noise is at least what one such sweep
 * would change. */
static Misses judge(const Learning *self, const Findings *findings, const double *step)
{
    const Problem *problem = self->problem;
    const double shots = records_shots(&problem->records), sweeps = (double)self->state->sweeps;
    Misses misses = {0};
    double count = 0;
    for (size_t j = 0; j < problem->count; j++) {
        const double size = term_bound(&problem->terms, j);
        if (isnan(self->couplings[j]) || size == 0)
            continue;
        const double miss = miss_of(self, findings, shots, j),
                     noise = hypot(findings->noise[j], 2 * size / sweeps),
                     given = problem->errors ? problem->errors[j] : 0;
        misses.largest = fmax(misses.largest, fabs(miss));
        misses.mean_square += pow(miss / noise, 2);
        misses.worst = fmax(misses.worst, fabs(miss) / noise);
        misses.excess_noise +=
            pow(findings->noise[j] / (given > 0 ? SHARE_OF_ERROR * given : USUAL_NOISE * size), 2);
        misses.slope += miss * step[j];
        count++;
    }
    misses.mean_square /= fmax(count, 1);
    misses.excess_noise = sqrt(misses.excess_noise / fmax(count, 1));
    return misses;
}

/* Returns whether they have grown. */
static bool take_more_sweeps(const Learning *self, double excess_noise)
{
    const Settings *settings = self->settings;
    const double sweeps = (double)self->state->sweeps, work = settings->engine.expansion.most_work,
                 most = settings->samples
                            ? (double)settings->samples
                            : fmin((work > 0 ? work : USUAL_WORK) / self->evaluator->engine->work,
                                   1.2 * sweeps * excess_noise * excess_noise);
    if (settings->samples ? sweeps >= most : excess_noise <= 1 || most < 1.1 * sweeps)
        return false;
    self->state->sweeps = (int64_t)fmin(GROWTH * sweeps, most);
    self->state->draws_at_sweeps = 0;
    return true;
}

static void move(const Learning *self, const Findings *findings, double *step)
{
    LearningState *state = self->state;
    const size_t count = self->problem->count;
    vector_copy(step, findings->step, count);
    vector_scale(step, state->length, count);
    state->slope = judge(self, findings, step).slope;
    vector_add(self->couplings, 1, step, count);
    state->iterations++;
}

static void take_back(const Learning *self, double *step)
{
    LearningState *state = self->state;
    vector_add(self->couplings, -0.75, step, self->problem->count);
    vector_scale(step, 0.25, self->problem->count);
    state->slope *= 0.25;
    state->length *= 0.5;
}

static bool store_comparison(const Learning *self, const Findings *findings, Error *error)
{
    const Problem *problem = self->problem;
    Record *record = self->record;
    double squares = 0, within = 0;
    record_put(record, "result/fitted", ENTRY_REAL, VECTOR(problem->count), findings->values);
    record_put(record, "result/fitted_error", ENTRY_REAL, VECTOR(problem->count), findings->value_errors);
    record_put_real(record, "noise", vector_largest(findings->value_errors, problem->count));
    record_put_integer(record, "samples", self->state->sweeps);
    record_put_integer(record, "seed", (int64_t)self->settings->engine.seed);
    if (findings->doubt)
        notes_add(self->warnings, "%s", findings->doubt);
    if (!problem->records.has_shots)
        return record_check(record, error);
    for (size_t j = 0; j < problem->count; j++) {
        const double miss =
            fabs(findings->values[j] - problem->targets[j]) / fmax(problem->errors[j], 1e-300);
        squares += miss * miss / (double)problem->count;
        within += miss <= 3;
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

static bool store_errors(const Learning *self, const Findings *findings, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = self->problem->count;
    double *covariance = TAKE(&scratch, double, count *count), *errors = TAKE(&scratch, double, count);
    return pool_check(&scratch, error) &&
           likelihood_errors_find(self->problem, self->couplings, findings->covariance,
                                  findings->value_errors, covariance, errors, error) &&
           learning_store_errors(self, errors, covariance, error);
}

/* The derivative of a held-out average <O> by lambda j is the covariance of O and Fj, which carries the
 * errors of the couplings over to the prediction. */
static bool validate(const Learning *self, const Findings *findings, Error *error)
{
    const size_t count = self->problem->count;
    const Search search = {.problem = self->problem, .count = count, .options = self->settings->search};
    const Response response = {.observed = (double *)findings->values + count,
                               .observed_noise = (double *)findings->value_errors + count,
                               .observed_slopes = (double *)findings->covariance + count * count};
    return validation_store(self->record, &search, &response, self->warnings, error);
}

static bool conclude(const Learning *self, const Findings *findings, Misses misses, Status status,
                     Error *error)
{
    if (misses.excess_noise > 1.5 && !self->settings->samples && status == STATUS_CONVERGED)
        notes_add(self->warnings,
                  "the sampler's noise is %.2g times what was aimed at, since a draw may not take longer; "
                  "--max-work allows more",
                  misses.excess_noise);
    if (status == STATUS_STALLED)
        notes_add(self->warnings,
                  "the sampled means stay up to %.2g times their noise from the data's. No state may have "
                  "those, or the sampler does not mix",
                  misses.worst);
    return store_comparison(self, findings, error) && learning_publish(self, error);
}

/* A model that is in another phase than the data has a steady slope, and needs ever longer steps to leave it.
 */
static void adapt_length(LearningState *state, Misses misses, bool is_far)
{
    const bool has_swung = misses.mean_square > FLOOR && misses.slope < -0.7 * state->slope;
    state->length =
        is_far && state->slope > 0 && misses.slope > 0.8 * state->slope
            ? fmin(2 * state->length, LONGEST)
            : fmin(state->length * (has_swung ? 0.7 : 1.4), state->sweeps > FIRST_SWEEPS ? CAREFUL : 1);
}

/* What follows from a draw. */
static bool advance(const Learning *self, const Findings *findings, Misses misses, double *step,
                    Status *status, Error *error)
{
    LearningState *state = self->state;
    const bool is_at_floor = misses.mean_square <= FLOOR && misses.worst <= WORST_AT_FLOOR;
    /* Replicas that have fallen into another phase make the noise as large as the misses. */
    if ((!is_at_floor || misses.largest > OVERSHOOT * state->residual) && state->slope > 0 &&
        misses.slope < -OVERSHOOT * state->slope && state->draws_at_sweeps < MOST_DRAWS_AT_SWEEPS) {
        take_back(self, step);
        return true;
    }
    state->residual = misses.largest;
    const bool is_near = state->draws_at_sweeps >= PATIENCE && misses.mean_square <= 4 * FLOOR;
    if (!((is_at_floor || is_near) && take_more_sweeps(self, misses.excess_noise)))
        *status = is_at_floor && state->draws_at_sweeps >= 2            ? STATUS_CONVERGED
                  : state->draws_at_sweeps >= MOST_DRAWS_AT_SWEEPS      ? STATUS_STALLED
                  : state->iterations >= self->settings->max_iterations ? STATUS_MAX_ITERATIONS
                                                                        : STATUS_RUNNING;
    if (*status != STATUS_RUNNING)
        return true;
    TRY(learning_log(self, misses.mean_square, error));
    const bool is_far = misses.mean_square > FAR * FLOOR;
    adapt_length(state, misses, is_far);
    /* While the misses are large, so is the progress. */
    state->draws_at_sweeps -=
        is_far && misses.slope > 0 && state->length >= 1 && state->draws < MOST_FAR_DRAWS;
    move(self, findings, step);
    return true;
}

/* The last draw is kept until the state moves on, so that a job that stops in the error bars gets past it. */
static bool draw(const Learning *self, bool moves, Findings *findings, Error *error)
{
    Record *record = self->record;
    const size_t count = self->problem->count;
    if (!record_find(record, LAST_DRAW "values")) {
        const Inquiry inquiry = {INQUIRE_MOMENTS, (size_t)self->state->sweeps, (uint64_t)self->state->draws,
                                 moves, false};
        TRY(learning_inquire(self, self->couplings, inquiry, findings, error));
        record_put(record, LAST_DRAW "values", ENTRY_REAL, VECTOR(count), findings->values);
        record_put(record, LAST_DRAW "noise", ENTRY_REAL, VECTOR(count), findings->noise);
        record_put(record, LAST_DRAW "errors", ENTRY_REAL, VECTOR(count), findings->value_errors);
        record_put(record, LAST_DRAW "step", ENTRY_REAL, VECTOR(count), findings->step);
        if (findings->doubt)
            record_put_text(record, LAST_DRAW "doubt", findings->doubt);
    }
    *findings = (Findings){.values = record_require(record, LAST_DRAW "values", ENTRY_REAL, count),
                           .noise = record_require(record, LAST_DRAW "noise", ENTRY_REAL, count),
                           .step = record_require(record, LAST_DRAW "step", ENTRY_REAL, count),
                           .doubt = record_text(record, LAST_DRAW "doubt", NULL)};
    /* A run file of release 1.1.0 has only the noise. */
    const double *errors = record_optional(record, LAST_DRAW "errors", ENTRY_REAL, count);
    findings->value_errors = errors ? errors : findings->noise;
    return record_check(record, error);
}

bool sampled_fit(const Learning *self, bool moves, Status *status, Error *error)
{
    LearningState *state = self->state;
    const size_t count = self->problem->count, given = self->settings->samples;
    if (!state->sweeps) {
        state->sweeps = given && (given < FIRST_SWEEPS || !moves) ? (int64_t)given : FIRST_SWEEPS;
        state->length = 1;
        record_put(self->record, LEARNING_STATE "step", ENTRY_REAL, VECTOR(count), NULL);
    }
    double *step = record_require(self->record, LEARNING_STATE "step", ENTRY_REAL, count);
    TRY(record_check(self->record, error));
    self->evaluator->announce(self->evaluator, moves ? "matching moments" : "checking");
    Findings findings;
    Misses misses;
    for (*status = STATUS_RUNNING;; state->draws++, state->draws_at_sweeps++, state->evaluations++) {
        TRY(draw(self, moves, &findings, error));
        misses = judge(self, &findings, step);
        if (moves)
            TRY(advance(self, &findings, misses, step, status, error));
        else if (!take_more_sweeps(self, misses.excess_noise))
            *status = STATUS_CONVERGED;
        if (*status != STATUS_RUNNING)
            break;
        record_remove(self->record, LAST_DRAW);
    }
    TRY(conclude(self, &findings, misses, *status, error));
    if (moves && findings.doubt)
        notes_add(self->warnings,
                  "the couplings were fitted with Monte Carlo that has not mixed, so they may be off by more "
                  "than their errors%s",
                  self->problem->records.has_shots ? ". --method pseudolikelihood needs no sampling" : "");
    const bool validates = self->problem->observed.count;
    if (!moves || *status != STATUS_CONVERGED || !(self->settings->wants_errors || validates) ||
        count > MOST_SAMPLED_TERMS)
        return true;
    self->evaluator->announce(self->evaluator, "error bars");
    const Inquiry inquiry = {INQUIRE_MOMENTS, (size_t)state->sweeps, (uint64_t)state->draws, false, true};
    TRY(learning_inquire(self, self->couplings, inquiry, &findings, error) &&
        store_errors(self, &findings, error) && (!validates || validate(self, &findings, error)));
    if (!self->settings->wants_errors) {
        record_remove(self->record, "result/error");
        record_remove(self->record, "result/covariance");
    }
    return true;
}
