/* Finds the sets of commuting terms whose product is the identity, such as Z0 Z1, Z0 Z1 Z2 and Z2. They
 * correlate one another as the bonds of a loop do, and no cluster shows a sign of that until it contains
 * them all. Among pair couplings these sets are the loops of the graph. With terms of three or more sites
 * they are found by Gaussian elimination modulo 2, in the neighbourhood of each such term. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_IDENTITY_PRODUCTS_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_IDENTITY_PRODUCTS_H

#include "engine/expansion/series/series.h"

/* For each set of terms whose product is the identity, estimates the cluster weight that the set causes. That
 * becomes the expected weight of the smallest cluster that contains the set. If that cluster is too large, it
 * goes into LongRange.long_loop_weight, and so into the truncation error. */
bool identity_products_find(Series *series, Error *error);

#endif
