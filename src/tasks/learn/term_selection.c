#include "tasks/learn/term_selection.h"

#include <stdlib.h>

#include "base/vector.h"

static const double FALSE_ALARM_RATE = 0.05;

/* A score understates a term that other terms partly imitate, so this share of the threshold is enough to
 * add one. */
static const double ADMISSION_SHARE = 0.8;
enum { ADMITTED_PER_SITE = 2, MOST_DROPS = 2 };

double support_threshold(size_t terms)
{
    double low = 0, high = 10;
    while (high - low > 1e-9) {
        const double middle = (low + high) / 2;
        *((double)terms * erfc(middle / M_SQRT2) > FALSE_ALARM_RATE ? &low : &high) = middle;
    }
    return high;
}

bool support_is_field(const TermList *terms, size_t j)
{
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        TRY(pauli_weight(&terms->pauli[p]) <= 1);
    return true;
}

typedef struct {
    double rank;
    size_t term;
} RankedTerm;

static int by_rank(const void *one, const void *other)
{
    const RankedTerm *a = one, *b = other;
    return a->rank != b->rank ? (a->rank > b->rank) - (a->rank < b->rank)
                              : (a->term > b->term) - (a->term < b->term);
}

/* If every site of term j has had fewer than `most` changes in this round, counts one more for each and
 * returns true. */
static bool count_change(const TermList *terms, size_t j, size_t most, size_t *changes)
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

/* Goes through the candidates by ascending rank, and adds each to the model, or drops it if it is in. A
 * site gets at most `per_site` changes. */
static bool toggle_terms(const Selection *selection, RankedTerm *candidates, size_t count, size_t per_site,
                         size_t *toggled, Error *error)
{
    SCOPED_POOL(scratch);
    size_t *changes = ALLOC(&scratch, size_t, (size_t)selection->problem->sites);
    TRY(pool_check(&scratch, error));
    qsort(candidates, count, sizeof *candidates, by_rank);
    *toggled = 0;
    for (const RankedTerm *candidate = candidates; candidate < candidates + count; candidate++) {
        const size_t j = candidate->term;
        if (!count_change(&selection->problem->terms, j, per_site, changes))
            continue;
        const bool is_out = isnan(selection->couplings[j]);
        selection->couplings[j] = is_out ? 0 : NAN;
        selection->drops[j] += !is_out;
        ++*toggled;
    }
    return true;
}

/* The more terms a site has on average, the more it may gain in a round, so that a dense graph takes few
 * rounds. */
bool support_admit(const Selection *selection, const double *scores, size_t *admitted, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = selection->problem;
    const double least = ADMISSION_SHARE * support_threshold(problem->count);
    RankedTerm *candidates = ALLOC(&scratch, RankedTerm, problem->count);
    size_t count = 0, present = 0;
    TRY(pool_check(&scratch, error));
    for (size_t j = 0; j < problem->count; j++)
        if (!isnan(selection->couplings[j]))
            present++;
        else if (scores[j] >= least && selection->drops[j] < MOST_DROPS)
            candidates[count++] = (RankedTerm){-scores[j], j};
    return toggle_terms(selection, candidates, count,
                        size_max(ADMITTED_PER_SITE, present / (size_t)problem->sites), admitted, error);
}

/* A term with an infinite error bar is kept: its coupling diverges, so it is far from zero. */
bool support_prune(const Selection *selection, const double *errors, bool prunes_fields, size_t *dropped,
                   Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = selection->problem;
    const double least = support_threshold(problem->count);
    RankedTerm *candidates = ALLOC(&scratch, RankedTerm, problem->count);
    size_t count = 0, present = 0;
    TRY(pool_check(&scratch, error));
    for (size_t j = 0; j < problem->count; j++) {
        const double size = fabs(selection->couplings[j]);
        present += !isnan(size);
        if (isfinite(errors[j]) && size < least * errors[j] &&
            (prunes_fields || !support_is_field(&problem->terms, j)))
            candidates[count++] = (RankedTerm){size / errors[j], j};
    }
    return toggle_terms(selection, candidates, count, 1 + present / (size_t)problem->sites / 4, dropped,
                        error);
}
