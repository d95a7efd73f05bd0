/* A lower bound on ln Z that owes nothing to the clusters: ln Z >= S + <K> in every product state
 * (Bogoliubov).
 *
 * A cluster's open boundary lacks couplings, so it favours the phase that the single-site terms prefer. Near
 * a first-order transition the weights may then fall quickly, towards a phase that is only metastable. So the
 * mean-field states that give the bound begin in the order that the couplings prefer. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_MEAN_FIELD_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_MEAN_FIELD_H

#include "engine/expansion/pieces.h"

/* For pieces that are single products, with their weights in K. */
bool mean_field_bound(const Pieces *pieces, double *log_z, Error *error);

#endif
