#include "tasks/common/search/solve.h"

#include "base/vector.h"
#include "engine/sampling.h"
#include "method/accelerated/quadratic.h"
#include "stats/bars/response.h"
#include "stats/diagnosis.h"
#include "tasks/common/search/head_start.h"
#include "tasks/common/trajectory.h"

/* A guess is usually nearer than its truncation says. */
static const double GUESS_SHARE = 0.03;

enum { MOST_KEPT_NOISE = 1000 };

static const StateMember state_members[] = {STATE_MEMBER(SolveState, samples),
                                            STATE_MEMBER(SolveState, has_all_samples),
                                            STATE_MEMBER(SolveState, polished_at)};
static const StateLayout state_layout = STATE_LAYOUT(SolveState, state_members);

bool solve_open(TaskRun *run, const Method *method, Error *error)
{
    static const char *const outdated[] = {"result/", "validation", "witness_", "divergence_",
                                           "pythagorean_"};
    const Engine *engine = run->evaluator->engine;
    const Settings *settings = run->settings;
    Solver *solver = run->state;
    *solver = (Solver){&solver->own_search, settings, run->record, NULL,
                       settings_search(settings, run->problem, &engine->spectra)};
    solver->search->method = method;
    solver->search->options.noise_is_fresh = engine->type->is_external;
    TRY(search_open(solver->search, run->record, error));
    solver->state = record_struct(run->record, "checkpoint/stage", &state_layout);
    TRY(trajectory_open(run->record, solver->search->count, error));
    const size_t pilot = sampling_pilot(engine);
    if (!solver->state->samples || !pilot)
        solver->state->samples = (int64_t)(settings->samples ? size_min(settings->samples, pilot) : pilot);
    for (size_t i = 0; i < COUNT_OF(outdated); i++)
        record_remove(run->record, outdated[i]);
    return true;
}

void solve_progress(const TaskRun *run, Report *report)
{
    const Progress *progress = ((const Solver *)run->state)->search->progress;
    report->iteration = progress->iteration;
    report->evaluations = progress->evaluations;
    report->residual = progress->evaluations > 0 ? progress->residual : NAN;
}

void solve_close(TaskRun *run)
{
    search_close(&((Solver *)run->state)->own_search);
}

/* Returns whether their number has grown. */
static bool take_more_samples(const Solver *solver, const Engine *engine)
{
    const Search *search = solver->search;
    SolveState *state = solver->state;
    if (!state->samples || state->has_all_samples || !search->progress->is_noisy)
        return false;
    const int64_t before = state->samples;
    state->samples =
        (int64_t)(solver->settings->samples ? solver->settings->samples
                                            : sampling_enough(engine, &search->problem->terms, search->noise,
                                                              search->problem->errors));
    state->has_all_samples = true;
    return state->samples > before;
}

/* A pilot's noise would only lead away from a guess that is better than it. */
static void stay_at_start(const Solver *solver, const Engine *engine, const Guess *guess)
{
    Search *search = solver->search;
    if (guess->lambda && guess->truncation < search_relative_noise(search) &&
        take_more_samples(solver, engine)) {
        vector_copy(search->trial, search->lambda, search->count);
        search_restart(search);
    } else if (solver->state->samples && head_start_holds(search, solver->record)) {
        solver->state->polished_at = search->progress->evaluations;
    }
}

static void guess_free(Guess *guess)
{
    pool_free(&guess->pool);
}

static bool step(const Solver *solver, const Evaluator *evaluator, Error *error)
{
    AT_SCOPE_END(guess_free) Guess guess = {0};
    Search *search = solver->search;
    Record *record = solver->record;
    const size_t samples = (size_t)solver->state->samples;
    TRY(search->progress->evaluations || head_start_find(search, evaluator, samples, &guess, record, error));
    Request request = sampling_request(
        evaluator->engine,
        guess.lambda ? search_ask_near(search, guess.truncation * GUESS_SHARE) : search_ask(search), samples);
    if (guess.hessian)
        request.wants &= ~(unsigned)WANT_CURVATURE;
    if (samples && search->count <= MOST_KEPT_NOISE)
        request.wants |= WANT_NOISE;
    Averages averages;
    bool was_accepted;
    evaluator->announce(evaluator, "fitting");
    TRY(evaluator_averages(evaluator, search->trial, request, &averages, error));
    if (guess.hessian) {
        averages.curvature_kind = CURVATURE_SAMPLED;
        averages.curvature = guess.hessian;
    }
    TRY(search_tell(search, &averages, &was_accepted, error));
    if (!was_accepted)
        return true;
    if (averages.noise_covariance)
        record_put(record, KEPT_NOISE, ENTRY_REAL, TABLE(search->count, search->count),
                   averages.noise_covariance);
    if (!guess.lambda || !head_start_withdraw(search, record))
        stay_at_start(solver, evaluator->engine, &guess);
    return trajectory_append(record, search, evaluator->seconds(evaluator), error);
}

static bool is_polished(const Solver *solver)
{
    return solver->search->progress->evaluations == solver->state->polished_at;
}

static Status status_of(const Solver *solver)
{
    const Progress *progress = solver->search->progress;
    const int64_t most = solver->settings->max_iterations;
    if (!progress->has_iterate && progress->evaluations > 0 && progress->iteration >= most)
        return STATUS_MAX_ITERATIONS;
    const Status status = search_status(solver->search, most);
    return progress->has_iterate && is_polished(solver) && !status_is_met(status) ? STATUS_CONVERGED : status;
}

bool solve(const Solver *solver, const Evaluator *evaluator, Status *status, Error *error)
{
    for (;; search_restart(solver->search)) {
        while ((*status = status_of(solver)) == STATUS_RUNNING)
            TRY(step(solver, evaluator, error));
        if (!status_is_met(*status) || !take_more_samples(solver, evaluator->engine))
            return true;
    }
}

bool solve_plain_open(TaskRun *run, Error *error)
{
    return solve_open(run, run->settings->method, error);
}

bool solve_plain_run(TaskRun *run, Error *error)
{
    const Solver *solver = run->state;
    TRY(solve(solver, run->evaluator, &run->status, error));
    diagnosis_explain(run->warnings, solver->search, run->status);
    EngineCall call = {REQUEST_EXTRA_RESULTS, solver->search->lambda, solver->search->count,
                       .uses_record = true};
    return !engine_answers(run->evaluator->engine->type, call.kind) ||
           run->evaluator->call(run->evaluator, &call, error);
}

bool solve_needs_polish(const Solver *solver)
{
    const Search *search = solver->search;
    return search->options.noise_is_fresh && search->progress->is_noisy && !is_polished(solver) &&
           search->progress->iteration < solver->settings->max_iterations;
}

bool solve_polish(const Solver *solver, const double *hessian, Error *error)
{
    SCOPED_POOL(scratch);
    Search *search = solver->search;
    double *copy = pool_copy(&scratch, hessian, search->count * search->count, sizeof(double));
    TRY(pool_check(&scratch, error) && quadratic_step(search, copy, search->trial, error));
    vector_scale(search->trial, fmin(1, 1 / search_length(search, search->trial)), search->count);
    vector_add(search->trial, 1, search->lambda, search->count);
    solver->state->polished_at = search->progress->evaluations + 1;
    return true;
}

void solve_explain(const Solver *solver, Notes *warnings)
{
    const Search *search = solver->search;
    if (is_polished(solver) && search->progress->residual > 8 * vector_largest(search->noise, search->count))
        notes_add(warnings,
                  "the last Newton step left a residual far above the device's noise, so the device may not "
                  "prepare thermal states, or the values may be near the boundary");
}
