/* The local fields of a classical Hamiltonian, as a sparse linear model like the design matrix of a
 * regression:
 *     field on site i = sum over the slots k of site i of coupling[k] * feature[k].
 * A feature is a product of other spins, and a slot is a pair of a site and a feature. So J s0 s1 s2 adds
 * J to the slot of site 0 with the feature s1 s2, and likewise for sites 1 and 2. */
#ifndef QIS_MODEL_RECORDS_DESIGN_H
#define QIS_MODEL_RECORDS_DESIGN_H

#include "model/problem.h"

/* The contribution of one product of a term to one slot. */
typedef struct {
    uint32_t site, feature;
    uint32_t slot, term; /* the known part of the Hamiltonian, the prior, counts as term number `terms` */
    double weight;
    int size; /* the number of spins in the product */
} SlotUse;

typedef struct {
    Pool pool;
    size_t sites, terms;
    /* Feature 0 is the constant 1, and feature 1 + i is spin i. The rest are "wide" products of several
     * spins, and the sites of wide feature w begin at wide_sites[wide_start[w]]. */
    size_t feature_count, *wide_start;
    int32_t *wide_sites;
    size_t *first; /* each site's first slot, which has feature 0; the features of its other slots ascend */
    uint32_t *features; /* the feature of each slot */
    size_t use_count;
    SlotUse *uses;   /* sorted by slot */
    int64_t *fields; /* for each site, the index in `uses` of a term that is only a field on it; or -1 */
    /* So many pairs of a site and a feature are slots that dense matrix products are faster. */
    bool is_dense;
} Design;

/* Refuses a problem that is not classical: its terms must be diagonal in one product basis, on finitely
 * many spins 1/2. */
bool design_takes(const Problem *problem, Error *error);

/* If `couplings` is not NULL, the terms whose coupling is NaN are left out. Free the design even if this
 * fails. */
bool design_open(Design *design, const Problem *problem, const double *couplings, Error *error);
void design_free(Design *design);

static inline size_t design_slots(const Design *design)
{
    return design->first[design->sites];
}

/* The number of a site's slots. */
static inline size_t design_degree(const Design *design, size_t site)
{
    return design->first[site + 1] - design->first[site];
}

/* Computes each slot's coupling from the terms' couplings, where NaN counts as 0, and from the factor of
 * the prior. With `per_spin`, a product's coupling is divided by its number of spins, so that the sum of
 * spin times field over the sites is the energy. */
void design_slot_couplings(const Design *design, const double *couplings, double prior_factor, bool per_spin,
                           double *slots);

/* The transpose of design_slot_couplings, without the prior: sums numbers of the slots into numbers of the
 * terms. */
void design_sum_to_terms(const Design *design, const double *slots, bool per_spin, double *terms);

/* Scatters a number for each slot into a sites x features matrix. The other elements are left unchanged. */
void design_to_matrix(const Design *design, const double *slots, double *matrix);

/* The inverse variance 1 / (ridge beta)^2 of the Gaussian prior on beta times the coefficient of term j.
 * It is 0 without a ridge, and for a term of single spins. */
double design_precision(const Problem *problem, size_t j);

#endif
