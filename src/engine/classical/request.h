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
    CLASSICAL_SCORES,  /* by how many error bars each term that is left out would differ from zero */
    CLASSICAL_ERRORS,  /* the error bars of the couplings, by the sandwich formula */
    CLASSICAL_MOMENTS, /* the means of the terms by Monte Carlo, and a Newton step towards the data */
} ClassicalRequestKind;

typedef struct {
    ClassicalRequestKind kind;
    /* For errors, the number of random probe vectors, or 0 to let the engine choose. For moments, the
     * number of sweeps. */
    size_t samples;
    uint64_t round;        /* how many requests came before; it gives each sampling new random numbers */
    bool wants_step;       /* with moments: also compute the Newton step */
    bool wants_covariance; /* of the couplings with errors, and of the terms with moments */
} ClassicalRequest;

/* The result, on rank 0. Each vector has a number for each term, and stays valid until the next request. */
typedef struct ClassicalResult {
    double loss;
    const double *gradient, *scores;
    /* Multiplies a vector by the inverse Hessian, in place; or by an approximation to it, unless
     * `solves_exactly`. */
    bool (*solve)(const struct ClassicalResult *result, double *vector, Error *error);
    bool solves_exactly;
    void *context;

    const double *errors;  /* the error bars of the couplings, or NULL if they would cost too much */
    double error_accuracy; /* the relative standard error of those error bars */
    const double *covariance;

    /* From Monte Carlo: the means of the terms, their standard errors, and the Newton step of the
     * couplings. */
    const double *values, *noise, *step;
    const double *value_errors; /* equal to `noise`, or larger if the runs have not mixed */
    const char *warning;        /* a warning that the errors are unreliable, or NULL */
} ClassicalResult;

#endif
