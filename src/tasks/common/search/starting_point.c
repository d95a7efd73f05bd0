#include "tasks/common/search/starting_point.h"

#include "base/vector.h"
#include "engine/expansion/link_operators.h"
#include "engine/sampling.h"

/* The cluster expansion for the first guess may cost this fraction of one evaluation of the whole system. */
static const double GUESS_WORK_FRACTION = 0.6;
/* With a budget below this many core-seconds, the expansion would not get far and is skipped. */
static const double LEAST_WORK = 0.02;
/* The largest budget of the expansion, in core-seconds. */
static const double MOST_WORK = 2000;

/* With an exact engine, the guess is asked to be accurate to this fraction of the search's tolerance. That
 * accuracy, FINEST_ACCURACY and SAMPLED_ACCURACY all refer to the dimensionless couplings, lambda_j times the
 * size of term j. */
static const double TOLERANCE_FRACTION = 0.1;
/* Rounding allows no finer accuracy of the guess than this. */
static const double FINEST_ACCURACY = 1e-12;
/* The accuracy asked of the guess if the engine uses random vectors. */
static const double SAMPLED_ACCURACY = 1e-6;

/* If an evaluation with random vectors costs fewer core-seconds than this, the search always steps away from
 * the guess. The search's result then remains an independent check of the expansion. */
static const double LEAST_WORK_TO_KEEP_GUESS = 0.5;

/* Keeping the guess as the result requires truncation error <= NOISE_FRACTION * sampling noise. */
static const double NOISE_FRACTION = 0.1;
/* Keeping the guess also requires |residual| / noise <= MOST_RESIDUAL for every term. */
static const double MOST_RESIDUAL = 5;
/* Keeping the guess also requires mean((residual / noise)^2) <= MOST_MEAN_SQUARE_RESIDUAL. */
static const double MOST_MEAN_SQUARE_RESIDUAL = 3;

/* The checkpoint's entry for the guess's truncation error. It exists only while the guess may still be kept
 * as the result. */
static const char guess_truncation_path[] = "checkpoint/held_truncation";

/* Whether the cluster expansion can give this search a first guess. */
static bool can_be_guessed(const Search *search)
{
    const Problem *problem = search->problem;
    return problem_matches_averages(problem) && problem_is_of_spins(problem) &&
           search->method->needs_curvature && !search->progress->is_infeasible &&
           link_operators_are_local(problem);
}

bool starting_point_find(Search *search, const Evaluator *evaluator, size_t samples, FirstGuess *guess,
                         Record *record, Error *error)
{
    const Engine *engine = evaluator->engine;
    const double *given = search->problem->guess;
    const bool is_sampled = samples > 0;
    const double work = sampling_work(engine, samples),
                 tolerance =
                     search->options.tolerance / vector_largest(search->spectra->scale, search->count);
    if (given && vector_largest(given, search->count) > 0)
        record_put_text(record, "start", "given");
    if (given || GUESS_WORK_FRACTION * work < LEAST_WORK || !can_be_guessed(search))
        return true;
    const GuessRequest request = {
        is_sampled ? SAMPLED_ACCURACY : fmin(fmax(TOLERANCE_FRACTION * tolerance, FINEST_ACCURACY), 1e-3),
        fmin(GUESS_WORK_FRACTION * work, MOST_WORK)};
    evaluator->announce(evaluator, "expanding for a start");
    /* The call counts as no evaluation, so that the first real one is still tried whatever the deadline. */
    EngineCall call = {REQUEST_FIRST_GUESS, CALL_ARGUMENTS(&request), CALL_RESULT(guess)};
    TRY(evaluator->call(evaluator, &call, error));
    if (!guess->lambda)
        return true;
    search_begin_at(search, guess->lambda);
    record_put_text(record, "start", "expansion");
    if (is_sampled && work >= LEAST_WORK_TO_KEEP_GUESS && !problem_has_bounds(search->problem))
        record_put(record, guess_truncation_path, ENTRY_REAL, VECTOR(1), &guess->truncation);
    return record_check(record, error);
}

bool starting_point_reject(Search *search, Record *record)
{
    const Problem *problem = search->problem;
    TRY(search->progress->objective > problem_log_states(problem) + problem_prior_ceiling(problem) +
                                          search->progress->accuracy + 1e-6 +
                                          4 * vector_largest(search->noise, search->count));
    record_remove(record, "start");
    record_remove(record, guess_truncation_path);
    vector_fill(search->trial, 0, search->count);
    search_restart(search);
    return true;
}

bool starting_point_is_confirmed(Search *search, Record *record)
{
    const double *truncation = record_optional(record, guess_truncation_path, ENTRY_REAL, 1);
    TRY(truncation);
    double worst = 0, mean_square = 0;
    for (size_t j = 0; j < search->count; j++) {
        const double residual = fabs(search->gradient[j]) / fmax(search->noise[j], search->options.tolerance);
        worst = fmax(worst, residual);
        mean_square += residual * residual / (double)search->count;
    }
    if (*truncation <= NOISE_FRACTION * search_relative_noise(search) && worst <= MOST_RESIDUAL &&
        mean_square <= MOST_MEAN_SQUARE_RESIDUAL) {
        vector_copy(search->trial, search->lambda, search->count);
        record_put_text(record, "start", "expansion, confirmed");
        return true;
    }
    record_put_text(record, "start", "expansion");
    record_remove(record, guess_truncation_path);
    return false;
}
