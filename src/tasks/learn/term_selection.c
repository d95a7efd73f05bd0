#include "tasks/learn/term_selection.h"

#include <stdlib.h>

#include "base/vector.h"
#include "method/convex/minimiser.h"
#include "stats/distributions.h"

/* The accepted probability that any term whose true coupling is zero appears significant. */
static const double FALSE_ALARM_RATE = 0.05;

/* A term is added if its score is at least this fraction of the threshold of significance. The fraction is
 * below 1 because the score understates a term that is correlated with terms already in the model. */
static const double ADMISSION_FRACTION = 0.8;
/* One round may add this many terms on each site, or more if the model is dense. */
enum { ADMITTED_PER_SITE = 2 };
/* A term that has been dropped this many times is not added again. */
enum { MOST_DROPS = 2 };

/* Terms are dropped by comparing their couplings with error bars, which are estimated with this many random
 * vectors. */
enum { PRUNING_PROBES = 512 };

double significance_threshold(size_t terms, size_t blocks)
{
    return student_threshold(FALSE_ALARM_RATE / (double)terms, blocks ? (double)blocks - 1 : INFINITY);
}

bool term_is_single_site(const TermList *terms, size_t j)
{
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        TRY(pauli_weight(&terms->pauli[p]) <= 1);
    return true;
}

/* A term that may be added or dropped in this round. */
typedef struct {
    double sort_key; /* the term with the lowest key is added or dropped first */
    size_t term;
} RankedTerm;

static int by_sort_key(const void *one, const void *other)
{
    const RankedTerm *a = one, *b = other;
    return a->sort_key != b->sort_key ? (a->sort_key > b->sort_key) - (a->sort_key < b->sort_key)
                                      : (a->term > b->term) - (a->term < b->term);
}

/* If every site of term j has had fewer than `most` changes in this round, counts one more for each and
 * returns true. */
static bool try_count_change(const TermList *terms, size_t j, size_t most, size_t *changes)
{
    Factor factors[MOST_FACTORS];
    for (int is_counting = 0; is_counting < 2; is_counting++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            for (int i = 0, count = pauli_factors(&terms->pauli[p], factors); i < count; i++) {
                TRY(is_counting || changes[factor_place(factors[i])] < most);
                changes[factor_place(factors[i])] += (size_t)is_counting;
            }
    return true;
}

/* Whether term j may be dropped because its coupling is within `threshold` error bars of zero. A term with an
 * infinite error bar is kept: its coupling diverges, so it is far from zero. Single-site terms are dropped
 * only in the last rounds, since a site's couplings would otherwise imitate its missing field. */
static bool may_drop(const ClassicalFit *fit, size_t j, double error_bar, double threshold)
{
    return isfinite(error_bar) && fabs(fit->couplings[j]) < threshold * error_bar &&
           (fit->state->phase == PHASE_DROP_FIELDS || !term_is_single_site(&fit->problem->terms, j));
}

/* Adds the terms with the largest scores, or drops the least significant ones. `drops` counts how often each
 * term has been dropped. The more terms a site has on average, the more of them may change in a round, so
 * that a dense graph takes few rounds. */
static bool change_terms(const ClassicalFit *fit, const ClassicalResult *result, double *drops,
                         bool *has_changed, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = fit->problem;
    const bool adds = fit->state->phase == PHASE_ADD_TERMS;
    const double threshold = significance_threshold(problem->count, packed_shots_blocks(&problem->records));
    RankedTerm *candidates = ALLOC(&scratch, RankedTerm, problem->count);
    size_t *changes = ALLOC(&scratch, size_t, (size_t)problem->sites), count = 0, present = 0;
    TRY(pool_check(&scratch, error));
    for (size_t j = 0; j < problem->count; j++) {
        const bool is_out = isnan(fit->couplings[j]);
        present += !is_out;
        if (adds && is_out && result->scores[j] >= ADMISSION_FRACTION * threshold && drops[j] < MOST_DROPS)
            candidates[count++] = (RankedTerm){-result->scores[j], j};
        else if (!adds && may_drop(fit, j, result->errors[j], threshold))
            candidates[count++] = (RankedTerm){fabs(fit->couplings[j]) / result->errors[j], j};
    }
    qsort(candidates, count, sizeof *candidates, by_sort_key);
    const size_t per_site = present / (size_t)problem->sites,
                 most = adds ? size_max(ADMITTED_PER_SITE, per_site) : 1 + per_site / 4;
    for (size_t i = 0; i < count; i++)
        if (try_count_change(&problem->terms, candidates[i].term, most, changes)) {
            fit->couplings[candidates[i].term] = adds ? 0 : NAN;
            drops[candidates[i].term] += !adds;
            *has_changed = true;
        }
    return true;
}

bool revise_term_selection(const ClassicalFit *fit, Error *error)
{
    ClassicalFitState *state = fit->state;
    double *drops = record_require(fit->record, CLASSICAL_STATE "drops", ENTRY_REAL, fit->problem->count);
    const bool adds = state->phase == PHASE_ADD_TERMS;
    const ClassicalRequest request = {adds ? CLASSICAL_SCORES : CLASSICAL_ERRORS, .samples = PRUNING_PROBES};
    ClassicalResult result;
    bool has_changed = false;
    TRY(record_check(fit->record, error) && classical_evaluate(fit, fit->couplings, request, &result, error));
    if (!adds && !result.errors)
        return REFUSE(error,
                      "--sparse has kept so many terms that their error bars take too long or too much "
                      "memory. Allow more with --max-work, or use --ridge instead");
    state->evaluations++;
    if (adds)
        TRY(classical_log_iteration(fit, result.loss / packed_shots_total(&fit->problem->records), error));
    TRY(change_terms(fit, &result, drops, &has_changed, error));
    /* With readout errors, the final fit may have another loss than the selection. */
    if (has_changed || fit->problem->records.readout)
        record_remove(fit->record, MINIMISER_STATE);
    if (adds)
        state->phase = has_changed ? PHASE_DROP_TERMS : PHASE_DROP_FIELDS;
    else if (!has_changed)
        state->phase = state->phase == PHASE_DROP_TERMS ? PHASE_ADD_TERMS : PHASE_FIT;
    return true;
}
