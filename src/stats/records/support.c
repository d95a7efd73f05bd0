#include "stats/records/support.h"

#include <stdlib.h>

#include "base/vector.h"

static const double FALSE_ALARMS = 0.05;

/* A score understates a term that other terms partly imitate, so this share of the threshold is enough to
 * add one. */
static const double ADMISSION = 0.8;
enum { ADMITTED_A_SITE = 2, MOST_DROPS = 2 };

double support_threshold(size_t terms)
{
    double low = 0, high = 10;
    while (high - low > 1e-9) {
        const double middle = (low + high) / 2;
        *((double)terms * erfc(middle / M_SQRT2) > FALSE_ALARMS ? &low : &high) = middle;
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
} Candidate;

static int by_rank(const void *one, const void *other)
{
    const Candidate *a = one, *b = other;
    return a->rank != b->rank ? (a->rank > b->rank) - (a->rank < b->rank)
                              : (a->term > b->term) - (a->term < b->term);
}

/* If every site of term j has had fewer than `most` changes in this round, counts one more for each and
 * returns true. */
static bool take_turn(const TermList *terms, size_t j, size_t most, size_t *turns)
{
    Factor factors[MOST_FACTORS];
    for (int takes = 0; takes < 2; takes++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            for (int i = 0, count = pauli_factors(&terms->pauli[p], factors); i < count; i++) {
                TRY(takes || turns[factor_place(factors[i])] < most);
                turns[factor_place(factors[i])] += (size_t)takes;
            }
    return true;
}

/* Goes through the candidates by ascending rank, and adds each to the model, or drops it if it is in. A
 * site gets at most `per_site` changes. */
static bool toggle(const Selection *support, Candidate *candidates, size_t count, size_t a_site,
                   size_t *toggled, Error *error)
{
    SCOPED_POOL(scratch);
    size_t *turns = TAKE(&scratch, size_t, (size_t)support->problem->sites);
    TRY(pool_check(&scratch, error));
    qsort(candidates, count, sizeof *candidates, by_rank);
    *toggled = 0;
    for (const Candidate *candidate = candidates; candidate < candidates + count; candidate++) {
        const size_t j = candidate->term;
        if (!take_turn(&support->problem->terms, j, a_site, turns))
            continue;
        const bool is_out = isnan(support->couplings[j]);
        support->couplings[j] = is_out ? 0 : NAN;
        support->drops[j] += !is_out;
        ++*toggled;
    }
    return true;
}

/* The more terms a site has on average, the more it may gain in a round, so that a dense graph takes few
 * rounds. */
bool support_admit(const Selection *support, const double *scores, size_t *admitted, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = support->problem;
    const double least = ADMISSION * support_threshold(problem->count);
    Candidate *candidates = TAKE(&scratch, Candidate, problem->count);
    size_t count = 0, present = 0;
    TRY(pool_check(&scratch, error));
    for (size_t j = 0; j < problem->count; j++)
        if (!isnan(support->couplings[j]))
            present++;
        else if (scores[j] >= least && support->drops[j] < MOST_DROPS)
            candidates[count++] = (Candidate){-scores[j], j};
    return toggle(support, candidates, count, size_max(ADMITTED_A_SITE, present / (size_t)problem->sites),
                  admitted, error);
}

/* A term with an infinite error bar is kept: its coupling diverges, so it is far from zero. */
bool support_prune(const Selection *support, const double *errors, bool prunes_fields, size_t *dropped,
                   Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = support->problem;
    const double least = support_threshold(problem->count);
    Candidate *candidates = TAKE(&scratch, Candidate, problem->count);
    size_t count = 0, present = 0;
    TRY(pool_check(&scratch, error));
    for (size_t j = 0; j < problem->count; j++) {
        const double size = fabs(support->couplings[j]);
        present += !isnan(size);
        if (isfinite(errors[j]) && size < least * errors[j] &&
            (prunes_fields || !support_is_field(&problem->terms, j)))
            candidates[count++] = (Candidate){size / errors[j], j};
    }
    return toggle(support, candidates, count, 1 + present / (size_t)problem->sites / 4, dropped, error);
}
