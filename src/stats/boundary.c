/* Finds measurement outcomes to which the data gives the probability zero. A "basis" here is a Pauli product
 * such as X0 Z1, which says along which axis each of a few sites is measured. An outcome has bit i set if
 * site i of the basis gave -1. */
#include "stats/boundary.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "method/stopping.h"
#include "model/symmetry/word.h"

enum {
    MARGINAL_SITES = 5, /* the most sites of a basis whose outcomes are tested */
    /* The number of subsets of MARGINAL_SITES sites. */
    MOST_SUBSETS = 1 << MARGINAL_SITES,
    MOST_PRODUCTS = 20000, /* no outcomes are tested if the terms have more Pauli products than this */
    MOST_NAMED = 6,        /* the most outcomes that get a warning of their own */
};

/* A probability below this is zero to within rounding. */
static const double ZERO_PROBABILITY = 1e-13;

/* The terms whose averages follow from measuring a few sites in one basis. */
typedef struct {
    const Search *search;
    Pauli basis; /* has the measured Pauli matrix on each of the sites */
    /* the number of sites of the basis, and their indices in the problem */
    int sites, places[MARGINAL_SITES];
    /* `count` terms follow from this basis, and `members` has their indices in the problem. */
    size_t count, members[2 * MOST_SUBSETS];
    /* Each term, divided by its size spectra->scale, is a sum of products of the basis's Pauli matrices. For
     * term members[a], vectors[a][subset] is the coefficient of the product on the sites in the bit mask
     * `subset`. */
    double vectors[2 * MOST_SUBSETS][MOST_SUBSETS];
} Marginal;

/* Returns the sites of a product as a bit mask over those of the basis, or -1 if the basis does not
 * measure the product. */
static int site_mask_of(const Marginal *marginal, const Pauli *pauli)
{
    Factor factors[MOST_FACTORS];
    if (pauli_has_large_spin(pauli))
        return -1;
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++)
        if (pauli_letter(&marginal->basis, factor_place(factors[i])) != factor_letter(factors[i]))
            return -1;
    int subset = 0;
    for (int i = 0; i < marginal->sites; i++)
        subset |= (pauli_letter(pauli, marginal->places[i]) != 'I') << i;
    return subset;
}

/* Collects the terms that the basis measures. Returns false if there are none, or if the basis has too
 * many sites. */
static bool collect_terms(Marginal *marginal)
{
    const Search *search = marginal->search;
    const TermList *terms = &search->problem->terms;
    Factor factors[MOST_FACTORS];
    TRY((marginal->sites = pauli_factors(&marginal->basis, factors)) <= MARGINAL_SITES);
    for (int i = 0; i < marginal->sites; i++)
        marginal->places[i] = factor_place(factors[i]);
    for (size_t j = 0; j < terms->count && marginal->count < COUNT_OF(marginal->members); j++) {
        int64_t p = terms->start[j];
        while (p < terms->start[j + 1] && site_mask_of(marginal, &terms->pauli[p]) >= 0)
            p++;
        if (p < terms->start[j + 1] || search->lower[j] != search->upper[j] ||
            search->spectra->radius[j] == 0)
            continue;
        for (p = terms->start[j]; p < terms->start[j + 1]; p++)
            marginal->vectors[marginal->count][site_mask_of(marginal, &terms->pauli[p])] +=
                terms->weight[p] / search->spectra->scale[j];
        marginal->vectors[marginal->count][0] = 0;
        marginal->members[marginal->count++] = j;
    }
    return marginal->sites > 0 && marginal->count > 0;
}

/* Writes the projector on an outcome of n sites as 2^-n + the sum of weights[a] * vectors[a], by least
 * squares. The projector is 2^-n times the sum over all subsets of the sites of (the outcome's sign on the
 * subset) * (the Pauli product on it). Returns false unless the terms span the projector exactly. */
static bool expand_projector(const Marginal *marginal, int outcome, double *weights)
{
    const size_t count = marginal->count, subsets = (size_t)1 << marginal->sites;
    double projector[MOST_SUBSETS] = {0}, gram[COUNT_OF(marginal->members) * COUNT_OF(marginal->members)];
    for (size_t subset = 1; subset < subsets; subset++)
        projector[subset] = parity_sign((size_t)outcome & subset) / (double)subsets;
    vector_fill(weights, 0, count);
    /* The 1e-10 on the diagonal allows for linearly dependent terms, and a second round removes the bias that
     * it causes. */
    for (int round = 0; round < 2; round++) {
        double step[COUNT_OF(marginal->members)];
        for (size_t a = 0; a < count; a++) {
            step[a] = vector_dot(marginal->vectors[a], projector, subsets);
            for (size_t b = 0; b < count; b++)
                gram[a * count + b] =
                    vector_dot(marginal->vectors[a], marginal->vectors[b], subsets) + (a == b) * 1e-10;
        }
        TRY(small_solve(gram, step, count));
        vector_add(weights, 1, step, count);
        for (size_t a = 0; a < count; a++)
            vector_add(projector, -step[a], marginal->vectors[a], subsets);
        TRY(vector_largest(projector, subsets) < 1e-6);
    }
    return true;
}

/* The probability that the data gives to an outcome. `weights` expands the outcome's projector in the terms,
 * as expand_projector does. */
static double probability_of(const Marginal *marginal, const double *weights)
{
    const Search *search = marginal->search;
    double probability = ldexp(1, -marginal->sites);
    for (size_t a = 0; a < marginal->count; a++) {
        const size_t j = marginal->members[a];
        probability +=
            weights[a] * (search->lower[j] - search->spectra->center[j]) / search->spectra->scale[j];
    }
    return probability;
}

static void warn_of_outcome(const Marginal *marginal, int outcome, Notes *warnings)
{
    LongText values = {""};
    char bits[MARGINAL_SITES + 1] = "";
    for (int i = 0; i < marginal->sites; i++) {
        const int place = marginal->places[i];
        ShortText value;
        snprintf(value.text, sizeof value.text, "%c%lld = %s", pauli_letter(&marginal->basis, place),
                 (long long)problem_site(marginal->search->problem, place), outcome >> i & 1 ? "-1" : "+1");
        list_text_add(&values, value.text);
        bits[i] = (char)('0' + (outcome >> i & 1));
    }
    notes_add(warnings,
              "the outcome %s (%s) never occurs, so the couplings that keep it out grow without bound", bits,
              values.text);
}

/* For each outcome whose probability is zero, sets `diverges` for the terms that determine it, and adds a
 * warning. `named` counts such outcomes so far; returns the new count. */
static size_t find_missing_outcomes(const Marginal *marginal, bool *diverges, size_t named, Notes *warnings)
{
    for (int outcome = 0; outcome < 1 << marginal->sites; outcome++) {
        double weights[COUNT_OF(marginal->members)];
        if (!expand_projector(marginal, outcome, weights) ||
            probability_of(marginal, weights) > ZERO_PROBABILITY)
            continue;
        for (size_t a = 0; a < marginal->count; a++)
            diverges[marginal->members[a]] |= fabs(weights[a]) > 1e-6;
        if (named++ < MOST_NAMED)
            warn_of_outcome(marginal, outcome, warnings);
    }
    return named;
}

static int compare_by_site_count(const void *one, const void *other)
{
    const int sizes[] = {pauli_weight(one), pauli_weight(other)};
    return sizes[0] != sizes[1] ? sizes[0] - sizes[1] : pauli_compare(one, other);
}

bool boundary_find(const Search *search, bool *diverges, Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const TermList *terms = &search->problem->terms;
    const size_t count = terms_products(terms) <= MOST_PRODUCTS ? terms_products(terms) : 0;
    Pauli *bases = pool_copy(&scratch, terms->pauli, count, sizeof *bases);
    Marginal *marginal = ALLOC(&scratch, Marginal, 1);
    TRY(pool_check(&scratch, error));
    for (size_t j = 0; j < terms->count; j++)
        diverges[j] = search_is_at_end_of_range(search, j);
    qsort(bases, count, sizeof *bases, compare_by_site_count);
    size_t named = 0;
    for (size_t p = 0; p < count; p++) {
        if (p > 0 && pauli_compare(&bases[p], &bases[p - 1]) == 0)
            continue;
        *marginal = (Marginal){.search = search, .basis = bases[p]};
        named = collect_terms(marginal) ? find_missing_outcomes(marginal, diverges, named, warnings) : named;
    }
    if (named > MOST_NAMED)
        notes_add(warnings, "%zu more outcomes never occur", named - MOST_NAMED);
    return true;
}
