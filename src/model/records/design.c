/* Builds the sparse model of the local fields that design.h describes. A feature is a product of spins in a
 * site's local field, a slot is a pair of a site and a feature, and a use is what one product of a term adds
 * to a slot. */
#include "model/records/design.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"
#include "model/symmetry/word.h"

/* The design is dense if at least this fraction of all pairs of a site and a feature are slots. */
static const double DENSE_FRACTION = 0.15;

bool design_takes(const Problem *problem, Error *error)
{
    SCOPED_POOL(scratch);
    if (!problem_is_of_spins(problem) || !problem_is_normalized(problem) || problem->spins.count ||
        problem->torus.sites)
        return REFUSE(error, "it computes only normalised states exp(K) / Z of finitely many spins 1/2");
    const TermList *lists[] = {&problem->terms, &problem->prior, &problem->observed};
    char *letters = ALLOC(&scratch, char, (size_t)problem->sites);
    Factor factors[MOST_FACTORS];
    TRY(pool_check(&scratch, error));
    for (size_t l = 0; l < COUNT_OF(lists); l++)
        for (size_t p = 0; p < terms_products(lists[l]); p++)
            for (int i = 0, count = pauli_factors(&lists[l]->pauli[p], factors); i < count; i++) {
                char *letter = &letters[factor_place(factors[i])];
                if (*letter && *letter != factor_letter(factors[i]))
                    return REFUSE(
                        error,
                        "its terms must all be diagonal in one basis, but site %lld has both %c and %c",
                        (long long)problem_site(problem, factor_place(factors[i])), *letter,
                        factor_letter(factors[i]));
                *letter = factor_letter(factors[i]);
            }
    return true;
}

/* Finds the index of the feature that is the product of all factors except factors[own]. A product of several
 * spins is looked up in `multispins` by a hash of its factors, and is added if it is new. */
static bool find_feature(Design *design, WordSet *multispins, const Factor *factors, int count, int own,
                         uint32_t *feature, Error *error)
{
    *feature = count == 2 ? 1 + (uint32_t)factor_place(factors[1 - own]) : 0;
    if (count <= 2)
        return true;
    Word key = {0, 0};
    const size_t known = multispins->count, end = design->multispin_start[known];
    TRY(RESERVE(&design->pool, design->multispin_sites, end + (size_t)count, error) &&
        RESERVE(&design->pool, design->multispin_start, known + 2, error));
    design->multispin_start[known + 1] = end;
    for (int i = 0; i < count; i++)
        if (i != own) {
            design->multispin_sites[design->multispin_start[known + 1]++] = factor_place(factors[i]);
            key = (Word){scramble(key.x + factors[i]), key.z + scramble(factors[i])};
        }
    TRY(word_set_add(multispins, &design->pool, key, feature, error));
    *feature += 1 + (uint32_t)design->sites;
    return true;
}

/* Appends a SlotUse for each spin of each product in term j of `terms`. The uses get the term index `term`,
 * which differs from j only for the prior. */
static bool add_term_uses(Design *design, WordSet *multispins, const TermList *terms, size_t j, size_t term,
                          Error *error)
{
    Factor factors[MOST_FACTORS];
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        for (int i = 0, count = pauli_factors(&terms->pauli[p], factors); i < count; i++) {
            SlotUse use = {.site = (uint32_t)factor_place(factors[i]),
                           .term = (uint32_t)term,
                           .weight = terms->weight[p],
                           .spin_count = count};
            TRY(find_feature(design, multispins, factors, count, i, &use.feature, error) &&
                RESERVE(&design->pool, design->uses, design->use_count + 1, error));
            design->uses[design->use_count++] = use;
        }
    return true;
}

static int by_slot(const void *one, const void *other)
{
    const SlotUse *a = one, *b = other;
    return a->site != b->site         ? (a->site > b->site) - (a->site < b->site)
           : a->feature != b->feature ? (a->feature > b->feature) - (a->feature < b->feature)
                                      : (a->term > b->term) - (a->term < b->term);
}

/* Whether the use comes from a term that is a multiple of one spin, apart from a constant. Such a term is an
 * external field on that spin. The prior does not count. */
static bool is_single_spin_term(const Problem *problem, const SlotUse *use)
{
    if (use->spin_count > 1 || use->term == problem->count)
        return false;
    int products = 0;
    for (int64_t p = problem->terms.start[use->term]; p < problem->terms.start[use->term + 1] && products < 2;
         p++)
        products += !pauli_is_identity(&problem->terms.pauli[p]);
    return products == 1;
}

/* Numbers the slots from the sorted uses, finds each site's external-field term, and decides whether the
 * design is dense. */
static void make_slots(Design *design, const Problem *problem)
{
    SlotUse *use = design->uses;
    size_t slots = 0;
    for (size_t site = 0; site < design->sites; site++) {
        design->first_slot[site] = slots++;
        design->field_uses[site] = -1;
        for (; use < design->uses + design->use_count && use->site == site; use++) {
            slots += use->feature != design->features[slots - 1];
            design->features[use->slot = (uint32_t)slots - 1] = use->feature;
            design->field_uses[site] =
                is_single_spin_term(problem, use) ? use - design->uses : design->field_uses[site];
        }
    }
    design->first_slot[design->sites] = slots;
    design->is_dense = design->sites >= 16 && (double)slots >= DENSE_FRACTION * (double)design->sites *
                                                                   (double)design->feature_count;
}

bool design_open(Design *design, const Problem *problem, const double *couplings, Error *error)
{
    WordSet multispins = {0};
    *design = (Design){.sites = (size_t)problem->sites, .terms = problem->count};
    TRY(RESERVE(&design->pool, design->multispin_start, 1, error) &&
        RESERVE(&design->pool, design->uses, 1, error));
    for (size_t j = 0; j < problem->count; j++)
        TRY((couplings && isnan(couplings[j])) ||
            add_term_uses(design, &multispins, &problem->terms, j, j, error));
    TRY(!problem->prior.count ||
        add_term_uses(design, &multispins, &problem->prior, 0, problem->count, error));
    design->feature_count = 1 + design->sites + multispins.count;
    design->first_slot = ALLOC(&design->pool, size_t, design->sites + 1);
    design->field_uses = ALLOC(&design->pool, int64_t, design->sites);
    design->features = ALLOC(&design->pool, uint32_t, design->sites + design->use_count);
    design->site_numbers = ALLOC(&design->pool, int32_t, design->sites);
    TRY(pool_check(&design->pool, error));
    for (size_t site = 0; site < design->sites; site++)
        design->site_numbers[site] = (int32_t)site;
    qsort(design->uses, design->use_count, sizeof *design->uses, by_slot);
    make_slots(design, problem);
    return true;
}

void design_free(Design *design)
{
    pool_free(&design->pool);
    *design = (Design){0};
}

size_t design_largest_degree(const Design *design)
{
    size_t largest = 0;
    for (size_t site = 0; site < design->sites; site++)
        largest = size_max(largest, design_degree(design, site));
    return largest;
}

void design_slot_couplings(const Design *design, const double *couplings, double prior_factor, bool per_spin,
                           double *slots)
{
    vector_fill(slots, 0, design_slot_count(design));
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++) {
        const double coupling = use->term < design->terms ? couplings[use->term] : prior_factor;
        slots[use->slot] += isnan(coupling) ? 0 : coupling * use->weight / (per_spin ? use->spin_count : 1);
    }
}

void design_sum_to_terms(const Design *design, const double *slots, bool per_spin, double *terms)
{
    vector_fill(terms, 0, design->terms);
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++)
        if (use->term < design->terms)
            terms[use->term] += slots[use->slot] * use->weight / (per_spin ? use->spin_count : 1);
}

void design_to_matrix(const Design *design, const double *slots, double *matrix)
{
    for (size_t site = 0; site < design->sites; site++)
        for (size_t slot = design->first_slot[site]; slot < design->first_slot[site + 1]; slot++)
            matrix[site * design->feature_count + design->features[slot]] = slots[slot];
}

double design_precision(const Problem *problem, size_t j)
{
    for (int64_t p = problem->terms.start[j]; problem->ridge > 0 && p < problem->terms.start[j + 1]; p++)
        if (pauli_weight(&problem->terms.pauli[p]) > 1)
            return pow(problem->ridge * problem->beta, -2);
    return 0;
}
