/* A lower bound on ln Z that is independent of the clusters. By the Gibbs-Bogoliubov inequality, ln Z >= S
 * + <K> in every product state, where S is that state's entropy and K = -beta H.
 *
 * A cluster lacks the couplings across its open boundary, so it favours the phase that the single-site
 * terms prefer. Near a first-order transition the cluster weights may then fall quickly, although their
 * sum tends to a phase that is only metastable. So the mean-field iteration for the bound starts from the
 * order that the couplings prefer. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_MEAN_FIELD_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_MEAN_FIELD_H

#include "engine/expansion/link_operators.h"

/* Sets `log_z` to the mean-field lower bound on ln Z. Each operator must be a single product, and weights[p]
 * is the coefficient of operator p in K. `spin_fields` is NULL, or adds a magnetic field: it has three
 * numbers for each site, which are the coefficients of Sx / S, Sz / S and Sy / S in K, in that order. */
bool mean_field_bound(const LinkOperators *operators, const double *weights, const double *spin_fields,
                      double *log_z, Error *error);

/* Whether the lower bound exceeds the partial sum `log_z` by far more than that sum's truncation error, which
 * proves the sum wrong. */
static inline bool mean_field_disproves(double bound, double log_z, double truncation, int sites)
{
    return bound > log_z + 3 * truncation + 1e-6 * sites;
}

#endif
