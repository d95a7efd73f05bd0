/* --refit, as refit.h describes it. The fit "with slack" matches each measured value only to within Z error
 * bars, for --slack Z. The exact fit matches the values of the remaining terms exactly. */
#include "stats/refit.h"

#include "base/vector.h"

enum {
    WITH_SLACK, /* the first fit */
    PRUNING,    /* exact fits, after each of which negligible terms are dropped */
    FINISHED,   /* the last exact fit, after terms have been restored */
    ABANDONED,  /* the exact fit failed, so the fit with slack is the result */
};

/* In a nearly singular state, even a large coupling can be within its error bar of zero. A dropped term is
 * therefore restored if |<Fj> - target| > LARGE_RESIDUAL * Z * (the target's error bar). */
static const double LARGE_RESIDUAL = 2;

static bool is_in_phase(const Refit *refit, int phase)
{
    return refit->phase && *refit->phase == phase;
}

/* Enters `phase`, restores the bounds of the fit with slack, and makes that fit's solution the trial
 * point. */
static void return_to_slack(const Refit *refit, int phase)
{
    Search *search = refit->search;
    *refit->phase = phase;
    search->progress->is_infeasible = false;
    vector_copy(search->lower, search->problem->lower, search->count);
    vector_copy(search->upper, search->problem->upper, search->count);
    vector_copy(search->trial, refit->slack_lambda, search->count);
}

bool refit_open(Refit *refit, Search *search, Record *record, Error *error)
{
    *refit = (Refit){.search = search, .slack = record_number(record, "problem/slack", 0)};
    if (!record_number(record, "problem/refit", 0))
        return true;
    refit->phase = record_counter(record, "checkpoint/refit/phase");
    refit->tolerance = record_state(record, "checkpoint/refit/tolerance", 1);
    refit->slack_lambda = record_state(record, "checkpoint/refit/slack_lambda", search->count);
    TRY(record_check(record, error));
    if (*refit->phase != WITH_SLACK && search->options.tolerance < *refit->tolerance) {
        return_to_slack(refit, WITH_SLACK);
        search_restart(search);
    }
    return true;
}

/* Includes term j in the exact fit, starting from `lambda`, or leaves it out. A term that is left out gets
 * infinite bounds on its average, which keep its lambda at zero. */
static void set_term(const Refit *refit, size_t j, bool is_fitted, double lambda)
{
    refit->search->lower[j] = is_fitted ? refit->search->problem->targets[j] : -INFINITY;
    refit->search->upper[j] = is_fitted ? refit->search->problem->targets[j] : INFINITY;
    refit->search->trial[j] = is_fitted ? lambda : 0;
}

/* Begins the exact fit of the terms to which the fit with slack gave nonzero couplings. Returns false if the
 * fit that has just ended was not the fit with slack. */
static bool begin_exact_fit(const Refit *refit)
{
    TRY(is_in_phase(refit, WITH_SLACK));
    *refit->phase = PRUNING;
    *refit->tolerance = refit->search->options.tolerance;
    vector_copy(refit->slack_lambda, refit->search->lambda, refit->search->count);
    for (size_t j = 0; j < refit->search->count; j++)
        set_term(refit, j, search_is_active(refit->search, j), refit->slack_lambda[j]);
    return true;
}

/* Whether term j is fitted, and its coupling is within Z error bars of zero. */
static bool is_negligible(const Refit *refit, size_t j, const double *errors)
{
    return search_is_active(refit->search, j) && isfinite(errors[j]) &&
           fabs(refit->search->lambda[j]) < refit->slack * errors[j] * refit->search->problem->beta;
}

/* Whether term j has been dropped by pruning, and its predicted average is so far from the data that it
 * should be restored. */
static bool has_large_residual(const Refit *refit, size_t j)
{
    const Problem *problem = refit->search->problem;
    return !search_is_active(refit->search, j) && refit->slack_lambda[j] != 0 &&
           fabs(refit->search->values[j] - problem->targets[j]) >
               LARGE_RESIDUAL * (problem->upper[j] - problem->targets[j]);
}

bool refit_prune(const Refit *refit, const double *errors)
{
    TRY(errors && is_in_phase(refit, PRUNING));
    const Search *search = refit->search;
    bool drops = false, restores = false;
    for (size_t j = 0; j < search->count; j++) {
        drops |= is_negligible(refit, j, errors);
        restores |= has_large_residual(refit, j);
    }
    TRY(drops || restores);
    for (size_t j = 0; j < search->count; j++)
        set_term(refit, j,
                 search_is_active(search, j) ? !is_negligible(refit, j, errors)
                                             : !drops && has_large_residual(refit, j),
                 (drops ? search->lambda : refit->slack_lambda)[j]);
    *refit->phase = drops ? PRUNING : FINISHED;
    return true;
}

bool refit_next_phase(const Refit *refit, Status status)
{
    if (status_meets_tolerance(status))
        return begin_exact_fit(refit);
    const bool is_hopeless =
        status == STATUS_INFEASIBLE || (status == STATUS_STALLED && refit->search->progress->is_noisy);
    TRY(is_hopeless && (is_in_phase(refit, PRUNING) || is_in_phase(refit, FINISHED)));
    return_to_slack(refit, ABANDONED);
    return true;
}

void refit_explain(const Refit *refit, Notes *warnings)
{
    if (is_in_phase(refit, ABANDONED))
        notes_add(warnings,
                  "--refit failed: no state was found with the exact values of the surviving terms. "
                  "The result is the fit with --slack");
}
