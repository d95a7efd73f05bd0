/* Commuting terms whose product is the identity, such as Z0 Z1, Z0 Z1 Z2 and Z2, correlate one another as the
 * bonds of a loop do, and no cluster shows a sign of that until it has them all. Among pairs they are the
 * graph's loops. Among terms of three or more sites they are found by Gaussian elimination modulo 2, around
 * each such term. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_CLOSED_PRODUCTS_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_CLOSED_PRODUCTS_H

#include "engine/expansion/series/series.h"

/* Each becomes the expected weight of the cluster that holds it, or else that of a long loop. */
bool closed_products_find(Series *series, Error *error);

#endif
