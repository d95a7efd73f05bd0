/* The exact thermal trace of one sector by diagonalising K = -beta H: tr(O exp K) is the sum over the
 * eigenvectors a of exp(eigenvalue_a) <a|O|a>. The density matrix is never formed: the eigenvectors are
 * measured a few at a time. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_DENSE_TRACE_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_DENSE_TRACE_H

#include "engine/algorithms/eigensystem.h"
#include "engine/algorithms/thermal/thermal_sums.h"

/* How the Hessian is computed, unless ThermalSums.hessian is NULL. */
typedef struct {
    /* The Hessian is estimated from a sample of at most `states` eigenvectors (sampled_hessian.h). If
     * `states` is 0, it is computed exactly (engine/common/hessian.h). */
    double states;
    /* Whether the Hessian's diagonal part <a|F_i|a><a|F_j|a> is summed over every eigenvector a, so that only
     * the rest is sampled. This requires states > 0, a sector that supports measure_lanes, and that each term
     * F_j is the sector's basic operator 1 + j, up to a constant. */
    bool has_exact_diagonal;
} HessianSampling;

/* Diagonalises K in the selected sector, and adds this rank's part of the trace to `sums`. Collective over
 * the grid. A rank that is not in the grid returns at once. */
bool dense_trace_add(Sector *sector, Grid grid, const Eigensolver *solver, HessianSampling sampling,
                     ThermalSums *sums, Error *error);

#endif
