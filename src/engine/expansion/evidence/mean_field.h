/* A lower bound on ln Z that owes nothing to the clusters: ln Z >= S + <K> in every product state
 * (Bogoliubov).
 *
 * A cluster's open boundary lacks couplings, so it favours the phase that the single-site terms prefer. Near
 * a first-order transition the weights may then fall quickly, towards a phase that is only metastable. So the
 * mean-field states that give the bound begin in the order that the couplings prefer. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_MEAN_FIELD_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_MEAN_FIELD_H

#include "engine/expansion/pieces.h"

/* For pieces that are single products, with these weights in K. `spin_fields` is NULL, or has the weights of
 * X, Z and Y for each site. */
bool mean_field_bound(const Pieces *pieces, const double *weights, const double *spin_fields, double *log_z,
                      Error *error);

/* Whether a bound disproves a sum for ln Z and its truncation. */
static inline bool mean_field_is_above(double bound, double log_z, double truncation, int sites)
{
    return bound > log_z + 3 * truncation + 1e-6 * sites;
}

#endif
