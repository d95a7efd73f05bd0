/* The Hessian of tr exp K from a sample of eigenvectors, which is good enough for Newton's method. In full,
 *   H_ij = sum over a of p_a sum over b of Re(<a|F_i|b><b|F_j|a>) tanh(x / 2) / (x / 2),
 * where p_a is the Boltzmann weight of the eigenvector a, and x the gap between the eigenvalues of a and b.
 * Only the sum over a is sampled. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_SAMPLED_HESSIAN_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_SAMPLED_HESSIAN_H

#include "engine/algorithms/eigensystem.h"
#include "engine/algorithms/thermal/thermal_sums.h"

/* An eigenvector is left out if its Boltzmann weight is below this fraction of the largest in its sector. */
#define NEGLIGIBLE_WEIGHT 1e-22

/* Adds this rank's part of the Hessian, from at most `most_states` eigenvectors a, with p_a = weights[a].
 * The eigenvectors with the largest p_a are all taken. The others are sampled: they are divided into strata
 * of equal total p_a, and one eigenvector stands for each stratum. With `skips_diagonal` the part with b = a
 * is left to the caller. Collective over the grid. */
bool sampled_hessian_add(const Eigensystem *eigen, const double *weights, double most_states,
                         bool skips_diagonal, ThermalSums *sums, Error *error);

#endif
