/* The local fields of a classical Hamiltonian, as a sparse linear model like the design matrix of a
 * regression:
 *     field on site i = sum over the slots k of site i of coupling[k] * feature[k].
 * A feature is a product of other spins, and a slot is a pair of a site and a feature. So J s0 s1 s2 adds
 * J to the slot of site 0 with the feature s1 s2, and likewise for sites 1 and 2. */
#ifndef QIS_MODEL_RECORDS_DESIGN_H
#define QIS_MODEL_RECORDS_DESIGN_H

#include "model/problem.h"

/* The contribution of one product of spins, in one term of the Hamiltonian, to one slot. */
typedef struct {
    uint32_t site, feature; /* the slot's site, and the index of its feature */
    /* The indices of the slot and of the term. The prior, which is the known part of the Hamiltonian, has the
     * index Design.terms. */
    uint32_t slot, term;
    double weight;  /* the product's coefficient within the term */
    int spin_count; /* the number of spins in the product */
} SlotUse;

/* The products of spins that enter each site's local field, and the terms from which they come. */
typedef struct {
    Pool pool;
    size_t sites, terms; /* the numbers of sites and of terms */
    /* Feature 0 is the constant 1, and feature 1 + i is spin i. Feature 1 + sites + m is a product of several
     * spins, whose sites are multispin_sites[k] for multispin_start[m] <= k < multispin_start[m + 1]. */
    size_t feature_count, *multispin_start;
    int32_t *multispin_sites;
    int32_t *site_numbers; /* 0, 1, 2, ..., so that a single spin also has a list of sites */
    /* Site i has the slots first_slot[i] <= k < first_slot[i + 1]. Their features ascend, starting with
     * feature 0. */
    size_t *first_slot;
    uint32_t *features; /* the feature of each slot */
    size_t use_count;
    SlotUse *uses; /* every contribution of a term or the prior to a slot, sorted by slot */
    /* For each site, the index in `uses` that belongs to the site's external-field term, a term that is only
     * a multiple of that one spin; or -1 if there is no such term. */
    int64_t *field_uses;
    /* Whether the slots are so large a fraction of all pairs of a site and a feature that dense matrix
     * products are faster than loops over the slots. */
    bool is_dense;
} Design;

/* Refuses a problem that is not classical: its terms must be diagonal in one product basis, on finitely
 * many spins 1/2. */
bool design_takes(const Problem *problem, Error *error);

/* Builds the design for a problem's terms and prior. If `couplings` is not NULL, the terms whose coupling is
 * NaN are left out. Free the design even if this fails. */
bool design_open(Design *design, const Problem *problem, const double *couplings, Error *error);
void design_free(Design *design);

static inline size_t design_slot_count(const Design *design)
{
    return design->first_slot[design->sites];
}

/* A site's degree, which is the number of its slots. */
static inline size_t design_degree(const Design *design, size_t site)
{
    return design->first_slot[site + 1] - design->first_slot[site];
}

size_t design_largest_degree(const Design *design);

/* The sites whose spins a feature multiplies. */
typedef struct {
    size_t count;
    const int32_t *sites;
} FeatureSites;

static inline FeatureSites design_feature_sites(const Design *design, uint32_t feature)
{
    if (feature <= design->sites)
        return (FeatureSites){feature > 0, design->site_numbers + feature - (feature > 0)};
    const size_t *start = design->multispin_start + feature - 1 - design->sites;
    return (FeatureSites){start[1] - start[0], design->multispin_sites + start[0]};
}

static inline bool feature_has_site(FeatureSites feature, int32_t site)
{
    for (size_t i = 0; i < feature.count; i++)
        if (feature.sites[i] == site)
            return true;
    return false;
}

/* The number of sites that two features have in common. */
static inline size_t features_overlap(FeatureSites one, FeatureSites other)
{
    size_t common = 0;
    for (size_t i = 0; i < one.count; i++)
        common += feature_has_site(other, one.sites[i]);
    return common;
}

/* Computes each slot's coupling, as the sum over its uses of couplings[term] * weight. NaN counts as 0, and
 * the prior has the coupling `prior_factor`. With `per_spin`, each use is divided by its spin_count, so that
 * the energy is the sum over the sites of spin * field. */
void design_slot_couplings(const Design *design, const double *couplings, double prior_factor, bool per_spin,
                           double *slots);

/* Sets terms[j] to the sum of slots[slot] * weight over the uses of term j, each divided by its spin_count
 * with `per_spin`. This is the transpose of design_slot_couplings, so it turns derivatives by the slots'
 * couplings into derivatives by the terms' couplings. */
void design_sum_to_terms(const Design *design, const double *slots, bool per_spin, double *terms);

/* Scatters a number for each slot into a sites x features matrix. The other elements are left unchanged. */
void design_to_matrix(const Design *design, const double *slots, double *matrix);

/* The inverse variance 1 / (ridge beta)^2 of the Gaussian (Bayesian) prior on the coupling of term j, which
 * is beta times its coefficient. It is 0 if problem->ridge is 0, or if each product of the term has only one
 * spin. */
double design_precision(const Problem *problem, size_t j);

#endif
