/* Connected correlations between the spins of a cluster, in its exact thermal state. `lambda` has the
 * coefficients of the cluster's terms in -beta H. */
#ifndef QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATIONS_H
#define QIS_ENGINE_EXPANSION_EVIDENCE_CORRELATIONS_H

#include "engine/expansion/cluster_problem.h"

/* A number for each pair of sites of a cluster. */
typedef double SitePairTable[MOST_SET_SITES][MOST_SET_SITES];

/* For each pair of sites, finds the canonical correlation of the two spins: the largest correlation
 * coefficient between a component of one and a component of the other, over all directions. Those
 * components need not occur in the terms. */
bool correlations_measure(const ClusterProblem *cluster, const double *lambda, SitePairTable correlations,
                          Error *error);

/* Finds the correlation across a link, which is the set of sites of an operator, from the smallest cluster
 * that contains the link. If that cluster has two sites, it is their canonical correlation. In any case it is
 * at least tanh |coupling| for each coupling that a correlation of two spin components would miss: a coupling
 * of three or more spins, or one of two spins that has a quadrupole or a higher multipole. */
bool correlations_of_link(const ClusterProblem *cluster, const double *lambda, double *correlation,
                          Error *error);

#endif
