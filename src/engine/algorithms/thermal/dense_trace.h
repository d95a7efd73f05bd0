/* The exact thermal trace of one sector by diagonalising K = -beta H: tr(O exp K) is the sum over the
 * eigenvectors a of exp(eigenvalue_a) <a|O|a>. The density matrix is never formed: the eigenvectors are
 * measured a few at a time. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_DENSE_TRACE_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_DENSE_TRACE_H

#include "engine/algorithms/eigensystem.h"
#include "engine/algorithms/thermal/thermal_sums.h"

/* How the Hessian is computed, unless ThermalSums.hessian is NULL. */
typedef struct {
    /* The most eigenvectors from which sampled_hessian.h estimates the Hessian. With 0 the Hessian is exact,
     * by engine/common/hessian.h. */
    double states;
    /* Only with states > 0: the part <a|F_i|a><a|F_j|a> comes from every eigenvector a, and only the rest is
     * sampled. Each term F_j must then be the basic operator 1 + j of sector.h, up to a constant, and the
     * sector must support measure_lanes. */
    bool has_exact_diagonal;
} HessianSampling;

/* Adds this rank's part of the selected sector to the sums. Collective over the grid, which may leave this
 * rank out. */
bool dense_trace_add(Sector *sector, Grid grid, const Eigensolver *solver, HessianSampling sampling,
                     ThermalSums *sums, Error *error);

#endif
