#include "run/stages/solve.h"

#include "base/vector.h"
#include "engine/sampling.h"
#include "method/accelerated/quadratic.h"
#include "run/stages/trajectory.h"

static const StateMember state_members[] = {STATE_MEMBER(SolveState, samples),
                                            STATE_MEMBER(SolveState, has_all_samples),
                                            STATE_MEMBER(SolveState, polished_at)};
static const StateLayout state_layout = STATE_LAYOUT(SolveState, state_members);

bool solve_open(Solver *solver, Search *search, const Settings *settings, Record *record, Error *error)
{
    *solver = (Solver){search, settings, record, record_struct(record, "checkpoint/stage", &state_layout)};
    TRY(trajectory_open(record, search->count, error));
    if (solver->state->samples == 0)
        solver->state->samples =
            (int64_t)(settings->samples ? size_min(settings->samples, PILOT_SAMPLES) : PILOT_SAMPLES);
    return true;
}

static bool step(const Solver *solver, const Evaluator *evaluator, Error *error)
{
    Search *search = solver->search;
    const Request request =
        sampling_request(evaluator->engine, search_ask(search), (size_t)solver->state->samples);
    Averages averages;
    bool was_accepted;
    evaluator->announce(evaluator, "fitting");
    return evaluator->evaluate(evaluator, search->trial, request, &averages, error) &&
           search_tell(search, &averages, &was_accepted, error) &&
           (!was_accepted || trajectory_append(solver->record, search, evaluator->seconds(evaluator), error));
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

/* Returns whether their number has grown. */
static bool take_more_samples(const Solver *solver, const Engine *engine)
{
    const Search *search = solver->search;
    SolveState *state = solver->state;
    if (!engine->type->is_sampled || state->has_all_samples || !search->progress->is_noisy)
        return false;
    const int64_t before = state->samples;
    state->samples =
        (int64_t)(solver->settings->samples ? solver->settings->samples
                                            : sampling_enough(engine, &search->problem->terms, search->noise,
                                                              search->problem->errors));
    state->has_all_samples = true;
    return state->samples > before;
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
