#include "run/refit.h"

#include "base/vector.h"

enum { WITH_SLACK, PRUNING, SETTLED, ABANDONED };

/* Where the state is nearly singular, even a large coupling has a larger error. Dropping it shows in its
 * value, which then misses by this many times the slack. */
static const double GROSS_MISS = 2;

typedef struct {
    double *phase, *tolerance; /* with which the survivors were chosen */
    double *slack_lambda;      /* nonzero for the survivors */
} Refit;

static Refit refit_of(const Run *run)
{
    return (Refit){record_state(run->record, "checkpoint/refit/phase", 1),
                   record_state(run->record, "checkpoint/refit/tolerance", 1),
                   record_state(run->record, "checkpoint/refit/slack_lambda", run->problem.count)};
}

static bool is_in_phase(const Run *run, int phase)
{
    return record_number(run->record, "problem/refit", 0) && *refit_of(run).phase == phase;
}

static void return_to_slack(Run *run, int phase)
{
    Search *search = &run->search;
    *refit_of(run).phase = phase;
    search->progress->is_infeasible = false;
    vector_copy(search->lower, run->problem.lower, search->count);
    vector_copy(search->upper, run->problem.upper, search->count);
    vector_copy(search->trial, refit_of(run).slack_lambda, search->count);
}

bool refit_open(Run *run, Error *error)
{
    if (!record_number(run->record, "problem/refit", 0))
        return true;
    const Refit refit = refit_of(run);
    TRY(record_check(run->record, error));
    if (*refit.phase != WITH_SLACK && run->search.options.tolerance < *refit.tolerance) {
        return_to_slack(run, WITH_SLACK);
        search_restart(&run->search);
    }
    return true;
}

/* A term with no bounds keeps its multiplier at zero. */
static void set_term(Run *run, size_t j, bool is_fitted, double lambda)
{
    run->search.lower[j] = is_fitted ? run->problem.targets[j] : -INFINITY;
    run->search.upper[j] = is_fitted ? run->problem.targets[j] : INFINITY;
    run->search.trial[j] = is_fitted ? lambda : 0;
}

bool refit_begin(Run *run)
{
    TRY(is_in_phase(run, WITH_SLACK));
    const Refit refit = refit_of(run);
    *refit.phase = PRUNING;
    *refit.tolerance = run->search.options.tolerance;
    vector_copy(refit.slack_lambda, run->search.lambda, run->problem.count);
    for (size_t j = 0; j < run->problem.count; j++)
        set_term(run, j, search_is_active(&run->search, j), refit.slack_lambda[j]);
    return true;
}

static bool is_negligible(const Run *run, size_t j, const double *errors)
{
    const double slack = record_number(run->record, "problem/slack", 0);
    return search_is_active(&run->search, j) &&
           fabs(run->search.lambda[j]) < slack * errors[j] * run->problem.beta;
}

static bool is_missed(const Run *run, size_t j)
{
    const Problem *problem = &run->problem;
    return !search_is_active(&run->search, j) && refit_of(run).slack_lambda[j] != 0 &&
           fabs(run->search.values[j] - problem->targets[j]) >
               GROSS_MISS * (problem->upper[j] - problem->targets[j]);
}

bool refit_prune(Run *run, const double *errors)
{
    TRY(is_in_phase(run, PRUNING));
    const Search *search = &run->search;
    bool drops = false, restores = false;
    for (size_t j = 0; j < search->count; j++) {
        drops |= is_negligible(run, j, errors);
        restores |= is_missed(run, j);
    }
    TRY(drops || restores);
    for (size_t j = 0; j < search->count; j++)
        set_term(run, j,
                 search_is_active(search, j) ? !is_negligible(run, j, errors) : !drops && is_missed(run, j),
                 (drops ? search->lambda : refit_of(run).slack_lambda)[j]);
    *refit_of(run).phase = drops ? PRUNING : SETTLED;
    return true;
}

bool refit_abandon(Run *run)
{
    TRY(is_in_phase(run, PRUNING) || is_in_phase(run, SETTLED));
    return_to_slack(run, ABANDONED);
    return true;
}

void refit_explain(Run *run)
{
    if (is_in_phase(run, ABANDONED))
        notes_add(&run->findings,
                  "--refit failed: no state was found with the exact values of the surviving terms. "
                  "The result is the fit with --slack");
}
