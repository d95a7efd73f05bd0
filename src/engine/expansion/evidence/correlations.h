/* Connected correlations between the sites of a cluster, in its thermal state. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATIONS_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATIONS_H

#include "engine/expansion/local.h"

typedef double PairTable[MOST_SET_SITES][MOST_SET_SITES];

/* For each two sites, the largest correlation coefficient between a component of one spin and a component of
 * the other, over all directions (their canonical correlation). The terms need not have those components. */
bool correlations_measure(const Local *local, const double *lambda, PairTable correlations, Error *error);

/* The correlation across the link whose smallest cluster this is. For two sites it is measured. Otherwise, or
 * if that is more, it is what the strongest product of three or more factors, or of higher powers, would give
 * by itself. */
bool correlations_of_link(const Local *local, const double *lambda, double *strength, Error *error);

#endif
