/* What the engines for classical spins are asked beside plain averages. Couplings are beta times the
 * coefficients, and NaN for a term that is left out. */
#ifndef QIS_ENGINE_CLASSICAL_INQUIRY_H
#define QIS_ENGINE_CLASSICAL_INQUIRY_H

#include "base/error.h"
#include <stddef.h>
#include <stdint.h>

typedef enum {
    INQUIRE_LOSS,    /* the pseudolikelihood's, its gradient, and the means to solve with its curvature */
    INQUIRE_SCORES,  /* by how many error bars each term that is left out would differ from zero */
    INQUIRE_ERRORS,  /* by the sandwich formula */
    INQUIRE_MOMENTS, /* by Monte Carlo; and Newton's step towards the targets */
} InquiryKind;

typedef struct {
    InquiryKind kind;
    size_t samples;        /* probes of the errors, or 0 to have them chosen; sweeps for moments */
    uint64_t round;        /* the inquiries before; each draw has its own random numbers */
    bool wants_step;       /* with moments */
    bool wants_covariance; /* of the couplings, with errors; of the terms, with moments */
} Inquiry;

/* On rank 0, with a number for each term. It holds until the next inquiry. */
typedef struct Findings {
    double loss;
    const double *gradient, *scores;
    /* Replaces a vector with the inverse of the curvature times it, or of a rough one. */
    bool (*solve)(const struct Findings *findings, double *vector, Error *error);
    bool solves_exactly;
    void *context;

    const double *errors;  /* NULL if they would cost too much */
    double error_accuracy; /* their own relative standard error */
    const double *covariance;

    const double *values, *noise, *step;
    const double *value_errors; /* the noise, or more where the runs have not mixed */
    const char *doubt;          /* about the mixing, or NULL */
} Findings;

#endif
