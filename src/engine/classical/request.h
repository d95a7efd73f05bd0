/* The arguments and the result of REQUEST_PSEUDOLIKELIHOOD and REQUEST_MOMENTS, which the engines for
 * classical spins answer. The parameters of these calls are the couplings: beta times each term's
 * coefficient, or NaN for a term that is left out of the model. */
#ifndef QIS_ENGINE_CLASSICAL_REQUEST_H
#define QIS_ENGINE_CLASSICAL_REQUEST_H

#include "base/error.h"
#include <stddef.h>
#include <stdint.h>

typedef enum {
    CLASSICAL_LOSS,    /* minus the log pseudolikelihood, its gradient, and a solver for its Hessian */
    CLASSICAL_SCORES,  /* for each term left out of the model, its estimated |coupling| / error bar */
    CLASSICAL_ERRORS,  /* the error bars of the couplings, by the sandwich formula */
    CLASSICAL_MOMENTS, /* the means of the terms by Monte Carlo, and a Newton step of the couplings */
} ClassicalRequestKind;

typedef struct {
    ClassicalRequestKind kind;
    /* For CLASSICAL_ERRORS, the number of random vectors from which the error bars are estimated, or 0 to let
     * the engine choose. For CLASSICAL_MOMENTS, the number of Monte Carlo sweeps. */
    size_t samples;
    uint64_t round;  /* how many requests came before; it gives each sampling new random numbers */
    bool wants_step; /* with CLASSICAL_MOMENTS: also compute the Newton step */
    /* Also compute a covariance matrix: that of the couplings with CLASSICAL_ERRORS, and that of the terms
     * with CLASSICAL_MOMENTS. */
    bool wants_covariance;
    bool ignores_readout; /* with CLASSICAL_LOSS: take the shots as they were read */
} ClassicalRequest;

/* The result, on rank 0. Each vector has a number for each term, and stays valid until the next request. */
typedef struct ClassicalResult {
    double loss; /* minus the log pseudolikelihood, plus the penalty from a Gaussian prior */
    /* `gradient` is the derivative of the loss by each coupling. `scores`, from CLASSICAL_SCORES, estimates
     * the |coupling| / error bar that each left-out term would have if it were added to the model. */
    const double *gradient, *scores;
    /* Multiplies a vector in place by the inverse Hessian of the loss. If `solves_exactly` is false, an
     * approximate Hessian is used. */
    bool (*solve)(const struct ClassicalResult *result, double *vector, Error *error);
    bool solves_exactly;
    void *context; /* private data for `solve` */
    /* With readout errors, a site whose estimated loss is not positive, or -1. A true loss is positive, so
     * the noise has then left that site's loss without a minimum. */
    int unbounded_site;

    const double *errors;     /* the error bars of the couplings, or NULL if they would cost too much */
    double error_accuracy;    /* how uncertain the error bars themselves are, as a fraction */
    const double *covariance; /* set if the request has wants_covariance */

    /* Set by CLASSICAL_MOMENTS. `values` has the Monte Carlo means of the terms, and `noise` their standard
     * errors. `step` is the Newton step of the couplings that moves those means towards the measured ones. */
    const double *values, *noise, *step;
    /* The error bars of `values`. They equal `noise`, or are larger if the independent Monte Carlo runs
     * disagree. */
    const double *value_errors;
    const char *warning; /* a warning that the errors are unreliable, or NULL */
} ClassicalResult;

#endif
