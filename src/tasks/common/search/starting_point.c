#include "tasks/common/search/starting_point.h"

#include "base/vector.h"
#include "engine/expansion/link_operators.h"
#include "engine/sampling.h"

/* The guess may cost the fraction WORK_SHARE of one evaluation. Below LEAST_WORK core-seconds no series gets
 * far, and none needs more than MOST_WORK. */
static const double WORK_SHARE = 0.6, LEAST_WORK = 0.02, MOST_WORK = 2000;

/* The accuracy asked of the guess, in lambda_j scale_j: a fraction of the search's tolerance, but no finer
 * than rounding allows; and a fixed one for engines with random vectors. */
static const double TOLERANCE_FRACTION = 0.1, FINEST_ACCURACY = 1e-12, SAMPLED_ACCURACY = 1e-6;

/* If an evaluation with random vectors costs fewer core-seconds than this, the search always steps away
 * from the guess. Its result then remains an independent check of the expansion. */
static const double LEAST_WORK_TO_KEEP_GUESS = 0.5;

/* The guess is kept if its truncation error is at most this fraction of the sampling noise, and the
 * residuals, in units of the noise, are within these limits on their maximum and their mean square. */
static const double NOISE_FRACTION = 0.1, MOST_RESIDUAL = 5, MOST_MEAN_SQUARE_RESIDUAL = 3;

static const char guess_truncation_path[] = "checkpoint/held_truncation";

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
    if (given || WORK_SHARE * work < LEAST_WORK || !can_be_guessed(search))
        return true;
    const GuessRequest request = {
        is_sampled ? SAMPLED_ACCURACY : fmin(fmax(TOLERANCE_FRACTION * tolerance, FINEST_ACCURACY), 1e-3),
        fmin(WORK_SHARE * work, MOST_WORK)};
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
