#include "tasks/common/classical/missing_outcomes.h"

#include <math.h>
#include <stdio.h>

/* A probability below this is zero to within rounding. */
static const double ZERO_PROBABILITY = 1e-13;

typedef struct {
    const Problem *problem;
    const double *couplings;
    int64_t *field_terms; /* for each site, the index of the term that acts on that site alone, or -1 */
} SiteMeans;

/* If term j is in the model and is a single product on one or two sites, fills in those sites and returns
 * their number. Otherwise returns 0. */
static int sites_of(const SiteMeans *means, size_t j, int sites[2])
{
    const TermList *terms = &means->problem->terms;
    Factor factors[MOST_FACTORS];
    if (isnan(means->couplings[j]) || terms->start[j + 1] - terms->start[j] != 1)
        return 0;
    const int count = pauli_factors(&terms->pauli[terms->start[j]], factors);
    for (int i = 0; i < count && count <= 2; i++)
        sites[i] = factor_place(factors[i]);
    return count <= 2 ? count : 0;
}

static double mean_of(const SiteMeans *means, int64_t j)
{
    const Problem *problem = means->problem;
    return problem->targets[j] / problem->terms.weight[problem->terms.start[j]];
}

static bool never_varies(const SiteMeans *means, int64_t j)
{
    return j >= 0 && 1 - fabs(mean_of(means, j)) < 2 * ZERO_PROBABILITY;
}

/* Whether an outcome (s, t) of a pair never occurs. With a = <Z1>, b = <Z2> and c = <Z1 Z2>, its
 * probability is (1 + s a + t b + s t c) / 4. */
static bool lacks_outcome(const SiteMeans *means, size_t j, const int sites[2])
{
    const int64_t one = means->field_terms[sites[0]], other = means->field_terms[sites[1]];
    if (one < 0 || other < 0)
        return never_varies(means, (int64_t)j);
    const double a = mean_of(means, one), b = mean_of(means, other), c = mean_of(means, (int64_t)j);
    return fmin(1 + c - fabs(a + b), 1 - c - fabs(a - b)) < 4 * ZERO_PROBABILITY;
}

/* Lists the terms j with is_named[j], in as many warnings as their labels need. The first warning reads "N of
 * the `what`, `outcome`: labels". */
static void warn_of_terms(const Problem *problem, const bool *is_named, const char *what, const char *outcome,
                          Notes *warnings)
{
    char names[400] = "";
    size_t total = 0, seen = 0, used = 0, lines = 0;
    for (size_t j = 0; j < problem->count; j++)
        total += is_named[j];
    for (size_t j = 0; j < problem->count; j++) {
        if (!is_named[j])
            continue;
        used += (size_t)snprintf(names + used, sizeof names - used, "%s'%.60s'", used ? ", " : "",
                                 entry_text(problem->labels, j));
        if (++seen < total && used < sizeof names - 70)
            continue;
        if (lines++)
            notes_add(warnings, "and also %s", names);
        else
            notes_add(warnings, "%zu of the %s, %s: %s", total, what, outcome, names);
        used = 0;
    }
}

bool missing_outcomes_find(const Problem *problem, const double *couplings, bool *diverges, Notes *warnings,
                           Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = problem->count;
    const SiteMeans means = {problem, couplings, ALLOC(&scratch, int64_t, (size_t)problem->sites)};
    bool *never_changes = ALLOC(&scratch, bool, count), *is_missing = ALLOC(&scratch, bool, count);
    int sites[2];
    TRY(pool_check(&scratch, error));
    for (int site = 0; site < problem->sites; site++)
        means.field_terms[site] = -1;
    for (size_t j = 0; j < count; j++)
        if (sites_of(&means, j, sites) == 1) {
            means.field_terms[sites[0]] = (int64_t)j;
            diverges[j] |= never_changes[j] = never_varies(&means, (int64_t)j);
        }
    for (size_t j = 0; j < count; j++) {
        if (sites_of(&means, j, sites) != 2)
            continue;
        const int64_t one = means.field_terms[sites[0]], other = means.field_terms[sites[1]];
        const bool has_constant = never_varies(&means, one) || never_varies(&means, other);
        is_missing[j] = !has_constant && lacks_outcome(&means, j, sites);
        if (problem->ridge > 0 || !(has_constant || is_missing[j]))
            continue;
        diverges[j] = true;
        if (one >= 0 && other >= 0)
            diverges[one] = diverges[other] = true;
    }
    warn_of_terms(problem, never_changes, "sites never change",
                  "so their fields are infinite and their couplings unknown", warnings);
    warn_of_terms(problem, is_missing, "pairs have an outcome that never occurs",
                  problem->ridge > 0 ? "so only --ridge keeps their couplings finite"
                  : problem->measured == MEASURED_SHOTS
                      ? "so their couplings are infinite; --ridge keeps them finite"
                      : "so their couplings are infinite",
                  warnings);
    return true;
}
