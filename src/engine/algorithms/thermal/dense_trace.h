/* The exact thermal trace of one sector by diagonalising K: tr(O exp K) is the sum over the eigenvectors a of
 * exp(level_a) <a|O|a>. The density matrix is never formed: the eigenvectors are measured a panel at a time.
 */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_DENSE_TRACE_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_DENSE_TRACE_H

#include "engine/algorithms/eigensystem.h"
#include "engine/algorithms/thermal/thermal_sums.h"

/* How the Hessian is taken, if the sums have room for one. */
typedef struct {
    /* The most eigenvectors of sampled_hessian.h; 0 for the formula of engine/common/hessian.h. */
    double states;
    /* With `states`: the part <a|F_i|a><a|F_j|a> comes from every eigenvector a, and only the rest is
     * sampled. F_j must be the basic operator 1 + j, up to a constant, and the sector must measure lanes. */
    bool has_exact_diagonal;
} HessianSampling;

/* Adds this rank's part of the selected sector to the sums. Collective over the grid, which may leave this
 * rank out. */
bool dense_trace_add(Sector *sector, Grid grid, const Eigensolver *solver, HessianSampling sampling,
                     ThermalSums *sums, Error *error);

#endif
