/* How the averages answer to a change of lambda at the solution: what error bars and validation rest on. */
#ifndef QIS_STATS_RESPONSE_H
#define QIS_STATS_RESPONSE_H

#include "base/text.h"
#include "engine/evaluator.h"
#include "method/search.h"

#define RESPONSE_STATE "checkpoint/response/"

/* Each array is NULL if it is not needed, or cannot be had. */
typedef struct {
    Pool pool;
    double *hessian;          /* of the operators Fj / scale_j; exact among the active terms */
    double hessian_error;     /* of its eigenvalues */
    double *noise_covariance; /* of a statistical trace */
    double *observed, *observed_noise;
    double *observed_slopes; /* by lambda j: count x observed */
} Response;

typedef struct {
    bool wants_errors;  /* to be printed */
    bool needs_errors;  /* by a later stage, even if not */
    bool needs_hessian; /* even for exact data */
    size_t samples;     /* of a statistical trace */
} ResponseNeeds;

/* Finite differences, where they are needed, are kept in the record under RESPONSE_STATE, so a run resumes
 * within them. */
bool response_measure(Response *response, const Search *search, const Evaluator *evaluator,
                      ResponseNeeds needs, Record *record, Notes *warnings, Error *error);
void response_free(Response *response);

#endif
