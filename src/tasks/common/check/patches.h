/* Builds the observables on which a quantum model is tested.
 *
 * The residual of an unfitted product O is its measured mean less its predicted one. The prediction has
 * errors of its own, since it rests on the measured means of the fitted products F_j. So the tested
 * observable is R = O - sum of A_j F_j,   with   A_j = d<O> / d<F_j>, whose predicted mean does not depend on
 * the couplings, to first order. The noise of its residual is then that of its measured mean alone. The A_j
 * need only be roughly right. They come from the Kubo-Mori Hessian of a "patch": the few sites around O, with
 * the terms that lie within them. */
#ifndef QIS_TASKS_COMMON_CHECK_PATCHES_H
#define QIS_TASKS_COMMON_CHECK_PATCHES_H

#include "engine/engine.h"
#include "model/check/unfitted.h"

/* The observable R of one test, as a sum of entries of TestedObservables.products. */
typedef struct {
    UnfittedProduct product; /* O; it must come first, for tests_sort_by_shape */
    size_t first, count;     /* R has the summands from `first` on; the first is O itself */
    /* By the patch: how <R> would change if every spin were misread with a small probability, per unit of
     * that probability; and about the variance of R in one shot. */
    double readout_response, variance;
    /* <R> on the patch if no term joins that to another site, and else NaN. */
    double prediction;
} TestedObservable;

typedef struct {
    size_t count;
    TestedObservable *items;
    size_t product_count, summand_count;
    Pauli *products; /* the products of all patches; one that is in two patches is listed twice */
    struct Summand {
        size_t product;
        double weight;
    } * summands;
} TestedObservables;

/* Builds the observables of as many of the tests as take about `work` core-seconds, from the start of the
 * list. `outer` is the engine of the fit. The memory comes from `pool`. */
bool patches_build_observables(TestedObservables *observables, const ModelProducts *model,
                               const UnfittedProducts *tests, const Engine *outer, double work, Pool *pool,
                               Error *error);

#endif
