/* A classical Hamiltonian as each site sees it: its local field is a sum over slots, each a coupling times a
 * feature, which is a product of other spins. */
#ifndef QIS_MODEL_RECORDS_DESIGN_H
#define QIS_MODEL_RECORDS_DESIGN_H

#include "model/problem.h"

typedef struct {
    uint32_t site, feature;
    uint32_t slot, term; /* the prior is the term after the last */
    double weight;
    int size; /* of the product */
} SlotUse;

typedef struct {
    Pool pool;
    size_t sites, terms;
    /* Feature 0 is the constant, and feature 1 + i the spin i. The wider ones list their sites. */
    size_t feature_count, *wide_start;
    int32_t *wide_sites;
    size_t *first; /* slot of each site, which is that of the constant; the rest ascend */
    uint32_t *features;
    size_t use_count;
    SlotUse *uses;   /* in the order of their slots */
    int64_t *fields; /* of each site, the use of a term that is its field and nothing else; or -1 */
    bool is_dense;   /* so many sites share their features that products of matrices pay */
} Design;

/* Refuses terms that do not commute site by site, and large spins. */
bool design_takes(const Problem *problem, Error *error);

/* Leaves out the terms whose coupling is NaN, unless there are no `couplings`. Free it also if this fails. */
bool design_open(Design *design, const Problem *problem, const double *couplings, Error *error);
void design_free(Design *design);

static inline size_t design_slots(const Design *design)
{
    return design->first[design->sites];
}

static inline size_t design_degree(const Design *design, size_t site)
{
    return design->first[site + 1] - design->first[site];
}

/* Each slot's coupling. With `shares_out`, a product is divided among its sites, so that the sum of spins
 * times fields is the energy. NaN counts as 0. */
void design_spread(const Design *design, const double *couplings, double of_prior, bool shares_out,
                   double *slots);

/* The transpose of that, without the prior. */
void design_collect(const Design *design, const double *slots, bool shares_out, double *terms);

/* The sites x features matrix of some numbers of the slots. Its other elements are left alone. */
void design_to_matrix(const Design *design, const double *slots, double *matrix);

/* The inverse variance of a term's prior, for beta times its coefficient. */
double design_precision(const Problem *problem, size_t j);

#endif
