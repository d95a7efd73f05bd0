/* How the averages answer to a change of lambda at the solution: what error bars and validation rest on. */
#ifndef QIS_RUN_RESPONSE_H
#define QIS_RUN_RESPONSE_H

#include "run/run.h"

#define RESPONSE_STATE "checkpoint/response/"

/* Each array is NULL if it is not needed, or cannot be had. */
typedef struct {
    Pool pool;
    double *hessian;          /* of the operators Fj / scale_j; exact among the active terms */
    double *noise_covariance; /* of a statistical trace */
    double *observed, *observed_noise;
    double *observed_slopes; /* by lambda j: count x observed */
} Response;

/* Finite differences, where they are needed, are checkpointed like any evaluations. */
bool response_measure(Response *response, Run *run, size_t samples, Error *error);
void response_free(Response *response);

#endif
