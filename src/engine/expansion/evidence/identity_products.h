/* Finds the sets of commuting terms whose product is the identity, such as Z0 Z1, Z0 Z1 Z2 and Z2. They
 * correlate one another as the bonds of a loop do, and no cluster shows a sign of that until it contains
 * them all. Among pair couplings these sets are the loops of the graph. With terms of three or more sites
 * they are found by Gaussian elimination modulo 2, in the neighbourhood of each such term. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_IDENTITY_PRODUCTS_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_IDENTITY_PRODUCTS_H

#include "engine/expansion/series/series.h"

/* Estimates the cluster weight that each set of terms with the product 1 causes. It is recorded as the
 * expected weight of the smallest cluster that contains the set, or in LongRange.long_loop_weight if that
 * cluster is too large. */
bool identity_products_find(Series *series, Error *error);

#endif
