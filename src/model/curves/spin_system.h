/* The spin system whose curves are computed: a whole model, or one cluster of it. */
#ifndef QIS_MODEL_CURVES_SPIN_SYSTEM_H
#define QIS_MODEL_CURVES_SPIN_SYSTEM_H

#include "model/curves/rotations.h"
#include "model/problem.h"

/* The g tensor of one site, by GComponent. */
typedef struct {
    int factor[G_COMPONENTS]; /* the index of a component among the g factors that are fitted, or -1 if it is
                                 fixed */
    double g[G_COMPONENTS];   /* the value if it is fixed, and otherwise 0 */
} SiteMoment;

/* The value of a component. `g_factors` are the values of those that are fitted. */
static inline double site_g(const SiteMoment *moment, GComponent component, const double *g_factors)
{
    return moment->factor[component] < 0 ? moment->g[component] : g_factors[moment->factor[component]];
}

typedef struct {
    Pool pool;
    /* Term 0 is the sum of all fixed couplings, which may have more symmetry than its parts. The terms of the
     * fitted couplings follow. Multiples of the identity are removed from `terms` and from `observed`. The
     * spins are indexed by place (the index among the sites in use), not by the user's site numbers. */
    Problem problem;
    size_t fitted_g_count; /* the number of g factors that are fitted */
    SiteMoment *moments;   /* the g tensor of each site */
} SpinSystem;

/* Builds the spin system of a whole model. The caller must free it even if this fails. */
bool spin_system_open(SpinSystem *system, const Problem *problem, Error *error);

/* Begins a subsystem on the `count` sites of `whole` whose indices are `places`, with their spins and g
 * factors. The caller adds the terms. */
bool spin_system_begin_part(SpinSystem *part, const SpinSystem *whole, const int32_t *places, int count,
                            Error *error);

/* Whether the moment along z is a multiple of total Sz: all sites have the same gz, as a fixed value or as a
 * fitted parameter, and no gxz or gyz. */
bool spin_system_has_one_g(const SpinSystem *system);

/* The rotations of the spins, together with the field, that leave the terms and the g tensors unchanged. */
RotationSymmetry spin_system_rotations(const SpinSystem *system);

void spin_system_free(SpinSystem *system);

#endif
