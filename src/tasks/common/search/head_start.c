#include "tasks/common/search/head_start.h"

#include "base/vector.h"
#include "engine/expansion/pieces.h"
#include "engine/sampling.h"

/* Of an evaluation's work, and the core-seconds below which no series gets far, and that none needs. */
static const double WORK_SHARE = 0.6, LEAST_WORK = 0.02, MOST_WORK = 2000;

/* Of lambda times its scale: as a share of the tolerance, the least that rounding allows, and for random
 * vectors. */
static const double ACCURACY_SHARE = 0.1, LEAST_ACCURACY = 1e-12, SAMPLED_ACCURACY = 1e-6;

/* Below these core-seconds an evaluation, random vectors are followed all the same, which keeps their result
 * a check that owes nothing to the expansion. */
static const double HOLDING_WORK = 0.5;

/* A start is held if its truncation is this share of the noise, and the misses are what noise gives. */
static const double HOLDING_SHARE = 0.1, WORST_MISS = 5, MEAN_SQUARE_MISS = 3;

static const char held_truncation[] = "checkpoint/held_truncation";

static bool can_be_guessed(const Search *search)
{
    const Problem *problem = search->problem;
    return problem_matches_averages(problem) && problem_is_of_spins(problem) &&
           search->method->needs_curvature && !search->progress->is_infeasible && pieces_are_local(problem);
}

bool head_start_find(Search *search, const Evaluator *evaluator, size_t samples, Guess *guess, Record *record,
                     Error *error)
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
    const GuessRequest request = {is_sampled ? SAMPLED_ACCURACY
                                             : fmin(fmax(ACCURACY_SHARE * tolerance, LEAST_ACCURACY), 1e-3),
                                  fmin(WORK_SHARE * work, MOST_WORK)};
    evaluator->announce(evaluator, "expanding for a start");
    /* It counts as no evaluation, so that the first real one is still tried whatever the deadline. */
    EngineCall call = {REQUEST_FIRST_GUESS, CALL_ARGUMENTS(&request), CALL_RESULT(guess)};
    TRY(evaluator->call(evaluator, &call, error));
    if (!guess->lambda)
        return true;
    search_begin_at(search, guess->lambda);
    record_put_text(record, "start", "expansion");
    if (is_sampled && work >= HOLDING_WORK && !problem_has_bounds(search->problem))
        record_put(record, held_truncation, ENTRY_REAL, VECTOR(1), &guess->truncation);
    return record_check(record, error);
}

bool head_start_withdraw(Search *search, Record *record)
{
    const Problem *problem = search->problem;
    TRY(search->progress->objective > problem_log_states(problem) + problem_prior_ceiling(problem) +
                                          search->progress->accuracy + 1e-6 +
                                          4 * vector_largest(search->noise, search->count));
    record_remove(record, "start");
    record_remove(record, held_truncation);
    vector_fill(search->trial, 0, search->count);
    search_restart(search);
    return true;
}

bool head_start_holds(Search *search, Record *record)
{
    const double *truncation = record_optional(record, held_truncation, ENTRY_REAL, 1);
    TRY(truncation);
    double worst = 0, mean_square = 0;
    for (size_t j = 0; j < search->count; j++) {
        const double miss = fabs(search->gradient[j]) / fmax(search->noise[j], search->options.tolerance);
        worst = fmax(worst, miss);
        mean_square += miss * miss / (double)search->count;
    }
    if (*truncation <= HOLDING_SHARE * search_relative_noise(search) && worst <= WORST_MISS &&
        mean_square <= MEAN_SQUARE_MISS) {
        vector_copy(search->trial, search->lambda, search->count);
        record_put_text(record, "start", "expansion, confirmed");
        return true;
    }
    record_put_text(record, "start", "expansion");
    record_remove(record, held_truncation);
    return false;
}
