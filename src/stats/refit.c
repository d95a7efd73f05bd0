/* --refit, as refit.h describes it. The fit "with slack" matches each measured value only to within Z error
 * bars, for --slack Z. The exact fit matches the values of the remaining terms exactly. */
#include "stats/refit.h"

#include <stdlib.h>

#include "base/vector.h"

enum {
    WITH_SLACK, /* the first fit */
    PRUNING,    /* exact fits, after each of which negligible terms are dropped */
    RESTORED,   /* the exact fit just after terms have been restored; pruning goes on after it */
    ABANDONED,  /* the exact fit failed, so the surviving terms' fit with slack is the result */
};

/* In a nearly singular state, even a large coupling can be within its error bar of zero. A dropped term is
 * therefore restored if |<Fj> - target| > LARGE_RESIDUAL * Z * (the target's error bar). */
static const double LARGE_RESIDUAL = 2;
/* A term that has been restored this many times is not dropped again. */
enum { MOST_RESTORATIONS = 2 };

/* In a cold state a true term and a false one can stand in for each other. Both then have wide error bars,
 * and both seem negligible until the false one is gone. So terms are dropped a few at a time, beginning with
 * the weakest: those with the smallest lambda_j scale_j in the fit with slack. One round takes the weakest
 * DROPPED_FRACTION of the candidates, and all below WEAK_RATIO times the strongest. It also takes those whose
 * lambda_j scale_j has an error below NARROW_ERROR. Terms are restored strongest first, by the same ratio. */
static const double DROPPED_FRACTION = 0.25, WEAK_RATIO = 0.5, NARROW_ERROR = 0.03;

/* A kept term makes the choice unreliable if it is within SECURE_RATIO * Z error bars of zero, and its
 * lambda_j scale_j has an error above WIDE_ERROR. */
static const double SECURE_RATIO = 1.2, WIDE_ERROR = 0.1;

static bool is_in_phase(const Refit *refit, int phase)
{
    return refit->phase && *refit->phase == phase;
}

/* Restores the bounds of the fit with slack, and makes that fit's solution the trial point. */
static void return_to_slack(const Refit *refit)
{
    Search *search = refit->search;
    *refit->phase = WITH_SLACK;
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
    refit->restorations = record_added_state(record, "checkpoint/refit/restorations", search->count);
    refit->strengths = ALLOC(&record->pool, double, search->count);
    TRY(record_check(record, error));
    if (*refit->phase != WITH_SLACK && search->options.tolerance < *refit->tolerance) {
        return_to_slack(refit);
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
    vector_fill(refit->restorations, 0, refit->search->count);
    *refit->tolerance = refit->search->options.tolerance;
    vector_copy(refit->slack_lambda, refit->search->lambda, refit->search->count);
    for (size_t j = 0; j < refit->search->count; j++)
        set_term(refit, j, search_is_active(refit->search, j), refit->slack_lambda[j]);
    return true;
}

/* Whether term j is in the exact fit. */
static bool is_fitted(const Refit *refit, size_t j)
{
    return refit->search->lower[j] == refit->search->upper[j];
}

static double strength_of(const Refit *refit, size_t j)
{
    return fabs(refit->slack_lambda[j]) * refit->search->spectra->scale[j];
}

/* Whether term j may be dropped, since its coupling is within Z error bars of zero. Without `errors`, which
 * means that no state has the exact values, any fitted term may be. */
static bool is_negligible(const Refit *refit, size_t j, const double *errors)
{
    return is_fitted(refit, j) && refit->restorations[j] < MOST_RESTORATIONS &&
           (!errors ||
            fabs(refit->search->lambda[j]) < refit->slack * errors[j] * refit->search->problem->beta);
}

static int ascending(const void *one, const void *other)
{
    const double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* Drops the weakest of the negligible terms, and returns false if there is none. After a fit with very wide
 * error bars, or none, the next one starts from the fit with slack. */
static bool drop_weakest(const Refit *refit, const double *errors)
{
    const Search *search = refit->search;
    size_t count = 0;
    bool starts_anew = !errors;
    for (size_t j = 0; j < search->count; j++)
        if (is_negligible(refit, j, errors)) {
            refit->strengths[count++] = strength_of(refit, j);
            starts_anew = starts_anew || errors[j] * search->problem->beta * search->spectra->scale[j] > 1;
        }
    TRY(count);
    qsort(refit->strengths, count, sizeof *refit->strengths, ascending);
    const double most = fmax(refit->strengths[(size_t)(DROPPED_FRACTION * (double)(count - 1))],
                             errors ? WEAK_RATIO * refit->strengths[count - 1] : 0);
    for (size_t j = 0; j < search->count; j++) {
        const bool is_narrow =
                       errors && errors[j] * search->problem->beta * search->spectra->scale[j] < NARROW_ERROR,
                   drops = is_negligible(refit, j, errors) && (strength_of(refit, j) <= most || is_narrow);
        set_term(refit, j, is_fitted(refit, j) && !drops,
                 (starts_anew ? refit->slack_lambda : search->lambda)[j]);
    }
    *refit->phase = PRUNING;
    return true;
}

/* Whether term j has been dropped by pruning, and its predicted average is so far from the data that it
 * should be restored. */
static bool has_large_residual(const Refit *refit, size_t j)
{
    const Problem *problem = refit->search->problem;
    return !is_fitted(refit, j) && refit->slack_lambda[j] != 0 &&
           fabs(refit->search->values[j] - problem->targets[j]) >
               LARGE_RESIDUAL * (problem->upper[j] - problem->targets[j]);
}

/* Restores the strongest of the terms that have large residuals, and returns false if there is none. */
static bool restore_strongest(const Refit *refit)
{
    const Search *search = refit->search;
    double strongest = 0;
    for (size_t j = 0; j < search->count; j++)
        strongest = fmax(strongest, has_large_residual(refit, j) ? strength_of(refit, j) : 0);
    TRY(strongest > 0);
    for (size_t j = 0; j < search->count; j++) {
        const bool restores = has_large_residual(refit, j) && strength_of(refit, j) >= WEAK_RATIO * strongest;
        refit->restorations[j] += restores;
        set_term(refit, j, is_fitted(refit, j) || restores, refit->slack_lambda[j]);
    }
    *refit->phase = RESTORED;
    return true;
}

bool refit_prune(const Refit *refit, const double *errors)
{
    return errors && (is_in_phase(refit, PRUNING) || is_in_phase(refit, RESTORED)) &&
           (drop_weakest(refit, errors) || restore_strongest(refit));
}

/* Gives the terms of the exact fit their slack again, and leaves the dropped ones out. */
static void abandon_exact_fit(const Refit *refit)
{
    const Search *search = refit->search;
    for (size_t j = 0; j < search->count; j++)
        if (is_fitted(refit, j)) {
            search->lower[j] = search->problem->lower[j];
            search->upper[j] = search->problem->upper[j];
            search->trial[j] = refit->slack_lambda[j];
        } else {
            search->trial[j] = 0;
        }
    *refit->phase = ABANDONED;
}

bool refit_next_phase(const Refit *refit, Status status)
{
    if (status_meets_tolerance(status))
        return begin_exact_fit(refit);
    const bool is_hopeless =
        status == STATUS_INFEASIBLE || (status == STATUS_STALLED && refit->search->progress->is_noisy);
    TRY(is_hopeless && (is_in_phase(refit, PRUNING) || is_in_phase(refit, RESTORED)));
    refit->search->progress->is_infeasible = false;
    if (is_in_phase(refit, RESTORED) || !drop_weakest(refit, NULL))
        abandon_exact_fit(refit);
    return true;
}

void refit_explain(const Refit *refit, const double *errors, Notes *warnings)
{
    const Search *search = refit->search;
    if (is_in_phase(refit, ABANDONED)) {
        notes_add(warnings, "the exact refit failed: no state was found with the exact values of the "
                            "surviving terms. The result is their fit with slack, whose couplings are too "
                            "small, and some of the kept terms may be false");
        return;
    }
    size_t uncertain = 0;
    for (size_t j = 0; refit->phase && *refit->phase != WITH_SLACK && errors && j < search->count; j++)
        uncertain +=
            is_fitted(refit, j) &&
            fabs(search->lambda[j]) < SECURE_RATIO * refit->slack * errors[j] * search->problem->beta &&
            errors[j] * search->problem->beta * search->spectra->scale[j] > WIDE_ERROR;
    if (uncertain)
        notes_add(warnings,
                  "the choice of terms is unreliable: %zu of those kept have wide error bars and are barely "
                  "significant. In a nearly pure state, false terms can stand in for true ones. More shots, "
                  "or a warmer state, would tell them apart",
                  uncertain);
}
