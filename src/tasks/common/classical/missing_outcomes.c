#include "tasks/common/classical/missing_outcomes.h"

#include <math.h>
#include <stdio.h>

/* A probability below this is zero to within rounding. */
static const double ZERO_PROBABILITY = 1e-13;

/* A term c + w0 Z0 + w1 Z1 + w Z0 Z1 on a pair of sites, such as N0 N1; or c + w Z0 on one site. */
typedef struct {
    int site_count; /* 0 if the term has another form, or is not in the model */
    int sites[2];
    double weight, site_weights[2]; /* w, and {w0, w1}; w0 = w1 = 0 for a term on one site */
    double target;                  /* the term's mean in the data, less c */
} SmallTerm;

/* The measured mean <Z> of one site, and the term from which it is known. */
typedef struct {
    int64_t term; /* the index of the term that acts on this site alone, or -1 */
    double mean;  /* <Z>, or NaN without such a term */
} SiteMean;

/* Writes term j in the form of a SmallTerm, if it has that form. */
static SmallTerm small_term(const Problem *problem, const double *couplings, size_t j)
{
    const TermList *terms = &problem->terms;
    SmallTerm term = {.target = problem->targets[j] - term_identity(terms, j)};
    Factor factors[MOST_FACTORS];
    int64_t longest = terms->start[j];
    for (int64_t p = longest; p < terms->start[j + 1]; p++)
        longest = pauli_weight(&terms->pauli[p]) > pauli_weight(&terms->pauli[longest]) ? p : longest;
    if (isnan(couplings[j]) || longest == terms->start[j + 1] || pauli_weight(&terms->pauli[longest]) > 2)
        return term;
    term.site_count = pauli_factors(&terms->pauli[longest], factors);
    term.weight = terms->weight[longest];
    for (int i = 0; i < term.site_count; i++)
        term.sites[i] = factor_place(factors[i]);
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
        const int count = pauli_factors(&terms->pauli[p], factors);
        if (p == longest || !count)
            continue;
        const int site = factor_place(factors[0]);
        if (count >= term.site_count || (site != term.sites[0] && site != term.sites[1]))
            return (SmallTerm){0};
        term.site_weights[site == term.sites[1]] = terms->weight[p];
    }
    return term;
}

/* Whether a spin with this mean <Z> has the same value, +1 or -1, in all the data. */
static bool never_varies(double mean)
{
    return 1 - fabs(mean) < 2 * ZERO_PROBABILITY;
}

/* Whether an outcome (s, t) of a pair never occurs. With a = <Z0>, b = <Z1> and c = <Z0 Z1>, its probability
 * is (1 + s a + t b + s t c) / 4. Only an infinite coefficient of s Z0 + t Z1 + s t Z0 Z1 makes that zero. So
 * the field on site i diverges too, and moves_field[i] is set, unless the pair's term itself contains Z_i
 * with the right weight. */
static bool lacks_outcome(const SmallTerm *term, double a, double b, bool moves_field[2])
{
    const double *own = term->site_weights;
    if (isnan(a + b)) {
        /* A site's mean is unknown, so only the term's own mean can be tested. An outcome is missing if that
         * mean equals the least or the largest value that the term can take. */
        const double w = term->weight, sum = fabs(own[0] + own[1]), difference = fabs(own[0] - own[1]);
        return fmin(fmax(w + sum, difference - w) - term->target,
                    term->target - fmin(w - sum, -w - difference)) < 2 * ZERO_PROBABILITY * fabs(w);
    }
    const double c = (term->target - own[0] * a - own[1] * b) / term->weight;
    bool lacks = false;
    for (int s = -1; s <= 1; s += 2)
        for (int t = -1; t <= 1; t += 2)
            if (1 + s * a + t * b + s * t * c < 4 * ZERO_PROBABILITY) {
                lacks = true;
                moves_field[0] |= own[0] != t * term->weight;
                moves_field[1] |= own[1] != s * term->weight;
            }
    return lacks;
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
        used += message_format(names + used, sizeof names - used, "%s'%.60s'", used ? ", " : "",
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
    SiteMean *means = ALLOC(&scratch, SiteMean, (size_t)problem->sites);
    bool *never_changes = ALLOC(&scratch, bool, count), *is_missing = ALLOC(&scratch, bool, count);
    TRY(pool_check(&scratch, error));
    for (int site = 0; site < problem->sites; site++)
        means[site] = (SiteMean){-1, NAN};
    for (size_t j = 0; j < count; j++) {
        const SmallTerm term = small_term(problem, couplings, j);
        if (term.site_count != 1)
            continue;
        means[term.sites[0]] = (SiteMean){(int64_t)j, term.target / term.weight};
        diverges[j] |= never_changes[j] = never_varies(term.target / term.weight);
    }
    for (size_t j = 0; j < count; j++) {
        const SmallTerm term = small_term(problem, couplings, j);
        if (term.site_count != 2)
            continue;
        const SiteMean one = means[term.sites[0]], other = means[term.sites[1]];
        const bool has_constant = never_varies(one.mean) || never_varies(other.mean);
        /* If one site never changes, the pair's term acts as a field on the other site. That site's own field
         * then diverges too, unless the term's weights cancel. */
        bool moves_field[2] = {
            never_varies(other.mean) && term.site_weights[0] != -round(other.mean) * term.weight,
            never_varies(one.mean) && term.site_weights[1] != -round(one.mean) * term.weight};
        is_missing[j] = !has_constant && lacks_outcome(&term, one.mean, other.mean, moves_field);
        if (problem->ridge > 0 || !(has_constant || is_missing[j]))
            continue;
        diverges[j] = true;
        if (one.term >= 0 && other.term >= 0) {
            diverges[one.term] |= moves_field[0];
            diverges[other.term] |= moves_field[1];
        }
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
