#include "tasks/common/search/lambda_solver.h"

#include "base/vector.h"
#include "engine/sampling.h"
#include "method/accelerated/quadratic.h"
#include "stats/bars/response.h"
#include "stats/diagnosis.h"
#include "tasks/common/search/starting_point.h"
#include "tasks/common/trajectory.h"

/* At a first guess from the cluster expansion, the residual is usually only this fraction of the guess's
 * estimated truncation error. That expected residual sets how accurate the first evaluation must be. */
static const double GUESS_RESIDUAL_FRACTION = 0.03;

/* The covariance matrix of the sampling noise is kept for up to this many terms. */
enum { MOST_NOISE_COVARIANCE_TERMS = 1000 };

static const StateMember state_members[] = {STATE_MEMBER(LambdaSolverState, samples),
                                            STATE_MEMBER(LambdaSolverState, has_all_samples),
                                            STATE_MEMBER(LambdaSolverState, final_evaluation)};
static const StateLayout state_layout = STATE_LAYOUT(LambdaSolverState, state_members);

bool lambda_solver_open(TaskRun *run, const Method *method, Error *error)
{
    static const char *const outdated[] = {"result/", "validation", "witness_", "divergence_",
                                           "pythagorean_"};
    const Engine *engine = run->evaluator->engine;
    const Settings *settings = run->settings;
    LambdaSolver *solver = run->state;
    *solver = (LambdaSolver){&solver->own_search, settings, run->record, .evaluator = run->evaluator};
    *solver->search = settings_search(settings, run->problem, &engine->spectra);
    solver->search->method = method;
    solver->search->options.noise_is_independent = engine->type->is_external;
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

void lambda_solver_progress(const TaskRun *run, RunProgress *report)
{
    const SearchProgress *progress = ((const LambdaSolver *)run->state)->search->progress;
    report->iteration = progress->iteration;
    report->evaluations = progress->evaluations;
    report->residual = progress->evaluations > 0 ? progress->residual : NAN;
}

void lambda_solver_close(TaskRun *run)
{
    search_close(&((LambdaSolver *)run->state)->own_search);
}

/* Raises the number of samples from the small initial one to the final one, once per run. Returns whether the
 * number has grown. */
static bool raise_sample_count(const LambdaSolver *solver)
{
    const Search *search = solver->search;
    const Problem *problem = search->problem;
    LambdaSolverState *state = solver->state;
    if (!state->samples || state->has_all_samples || !search->progress->is_noisy)
        return false;
    const int64_t before = state->samples;
    const size_t given = solver->settings->samples;
    state->samples = (int64_t)(given ? given
                                     : sampling_enough(solver->evaluator->engine, &problem->terms,
                                                       search->noise, problem->errors));
    state->has_all_samples = true;
    return state->samples > before;
}

/* Keeps the search at a first guess that is more precise than the sampling noise, since a step would only add
 * noise. The guess is evaluated again with the final number of samples, and the search ends if that
 * evaluation confirms the guess. */
static void keep_precise_guess(const LambdaSolver *solver, const FirstGuess *guess)
{
    Search *search = solver->search;
    if (guess->lambda && guess->truncation < search_relative_noise(search) && raise_sample_count(solver)) {
        vector_copy(search->trial, search->lambda, search->count);
        search_restart(search);
    } else if (solver->state->samples && starting_point_is_confirmed(search, solver->record)) {
        solver->state->final_evaluation = search->progress->evaluations;
    }
}

bool lambda_solver_log_iterate(const LambdaSolver *solver, Error *error)
{
    const Search *search = solver->search;
    const SearchProgress *progress = search->progress;
    const double idle = problem_is_normalized(search->problem) ? problem_idle_entropy(search->problem) : 0;
    const Iterate row = {progress->iteration, progress->residual, progress->objective + idle, search->lambda};
    return trajectory_add(solver->evaluator, row, error);
}

static void guess_free(FirstGuess *guess)
{
    pool_free(&guess->pool);
}

/* Has the engine evaluate the averages at the search's trial point, and hands them to the method. Before the
 * first evaluation, it looks for a first guess. */
static bool take_search_step(const LambdaSolver *solver, Error *error)
{
    AT_SCOPE_END(guess_free) FirstGuess guess = {0};
    const Evaluator *evaluator = solver->evaluator;
    Search *search = solver->search;
    Record *record = solver->record;
    const size_t samples = (size_t)solver->state->samples;
    TRY(search->progress->evaluations ||
        starting_point_find(search, evaluator, samples, &guess, record, error));
    AveragesRequest request = guess.lambda
                                  ? search_ask_near(search, guess.truncation * GUESS_RESIDUAL_FRACTION)
                                  : search_ask(search);
    request = sampling_request(evaluator->engine, request, samples);
    if (guess.hessian)
        request.wants &= ~(unsigned)WANT_CURVATURE;
    if (samples && search->count <= MOST_NOISE_COVARIANCE_TERMS)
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
    if (!guess.lambda || !starting_point_reject(search, record))
        keep_precise_guess(solver, &guess);
    return lambda_solver_log_iterate(solver, error);
}

/* Whether the latest evaluation is the one after which the search was set to end. */
static bool is_last_evaluation(const LambdaSolver *solver)
{
    return solver->search->progress->evaluations == solver->state->final_evaluation;
}

static Status current_status(const LambdaSolver *solver)
{
    const SearchProgress *progress = solver->search->progress;
    const int64_t most = solver->settings->max_iterations;
    if (!progress->has_iterate && progress->evaluations > 0 && progress->iteration >= most)
        return STATUS_MAX_ITERATIONS;
    const Status status = search_status(solver->search, most);
    return progress->has_iterate && is_last_evaluation(solver) && !status_meets_tolerance(status)
               ? STATUS_CONVERGED
               : status;
}

bool lambda_solve(const LambdaSolver *solver, Status *status, Error *error)
{
    for (;; search_restart(solver->search)) {
        while ((*status = current_status(solver)) == STATUS_RUNNING)
            TRY(take_search_step(solver, error));
        if (!status_meets_tolerance(*status) || !raise_sample_count(solver))
            return true;
    }
}

bool search_only_open(TaskRun *run, Error *error)
{
    return lambda_solver_open(run, run->settings->method, error);
}

bool search_only_run(TaskRun *run, Error *error)
{
    const LambdaSolver *solver = run->state;
    TRY(lambda_solve(solver, &run->status, error));
    diagnosis_explain(run->warnings, solver->search, run->status);
    EngineCall call = {REQUEST_EXTRA_RESULTS, solver->search->lambda, solver->search->count,
                       .uses_record = true};
    return !engine_answers(run->evaluator->engine->type, call.kind) ||
           run->evaluator->call(run->evaluator, &call, error);
}

bool lambda_solver_needs_final_step(const LambdaSolver *solver)
{
    const Search *search = solver->search;
    return search->options.noise_is_independent && search->progress->is_noisy &&
           !is_last_evaluation(solver) && search->progress->iteration < solver->settings->max_iterations;
}

bool lambda_solver_set_final_step(const LambdaSolver *solver, const double *hessian, Error *error)
{
    SCOPED_POOL(scratch);
    Search *search = solver->search;
    double *copy = pool_copy(&scratch, hessian, search->count * search->count, sizeof(double));
    TRY(pool_check(&scratch, error) && quadratic_step(search, copy, search->trial, error));
    vector_scale(search->trial, fmin(1, 1 / search_length(search, search->trial)), search->count);
    vector_add(search->trial, 1, search->lambda, search->count);
    solver->state->final_evaluation = search->progress->evaluations + 1;
    return true;
}

void lambda_solver_warn(const LambdaSolver *solver, Notes *warnings)
{
    const Search *search = solver->search;
    if (is_last_evaluation(solver) &&
        search->progress->residual > 8 * vector_largest(search->noise, search->count))
        notes_add(warnings,
                  "the last Newton step left a residual far above the device's noise, so the device may not "
                  "prepare thermal states, or the values may be near the boundary");
}

void store_search_results(Record *record, const Search *search, Status status)
{
    const size_t count = search->count;
    const Problem *problem = search->problem;
    const SearchProgress *progress = search->progress;
    record_put_text(record, "method", search->method->name);
    record_put_integer(record, "iterations", progress->iteration);
    record_put_integer(record, "evaluations", progress->evaluations);
    record_put_real(record, "residual", progress->evaluations > 0 ? progress->residual : NAN);
    if (search->options.selects_quantum)
        record_put_integer(record, "queries", progress->queries);
    if (progress->is_noisy)
        record_put_real(record, "noise", vector_largest(search->noise, search->count));
    record_put(record, "result/lambda", ENTRY_REAL, VECTOR(count), search->lambda);
    record_put(record, "result/fitted", ENTRY_REAL, VECTOR(count), search->values);
    double *coefficients = record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(count), NULL);
    for (size_t j = 0; coefficients && j < count; j++)
        coefficients[j] = 0 - search->lambda[j] / (problem->kind == OPERATORS_PAULI ? problem->beta : 1);
    if (status != STATUS_INFEASIBLE)
        return;
    record_put(record, "result/witness", ENTRY_REAL, VECTOR(count), search->witness);
    record_put_real(record, "witness_value", search->progress->witness_measured);
    record_put_real(record, "witness_bound", search->progress->witness_support);
}
