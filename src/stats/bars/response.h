/* How the averages answer to a change of lambda at the solution: what error bars and validation rest on. */
#ifndef QIS_STATS_BARS_RESPONSE_H
#define QIS_STATS_BARS_RESPONSE_H

#include "base/text.h"
#include "engine/evaluator.h"
#include "stats/bars/hessian_samples.h"

#define RESPONSE_STATE "checkpoint/response/"

/* The covariance of a statistical trace's values at the iterate, if the search has kept it. */
#define KEPT_NOISE "checkpoint/noise_covariance"

/* Each array is NULL if it is not needed, or cannot be had. */
typedef struct {
    Pool pool;
    double *hessian;      /* of the operators Fj / scale_j; exact among the active terms */
    double hessian_error; /* of its eigenvalues */
    /* Of a Hessian from random vectors, as in Averages; `samples` is 0 for any other. */
    size_t samples, deviation_count;
    double *deviations, bias;
    bool is_rough; /* it only bounds the Hessian, by no known factor */

    double *noise_covariance; /* of a statistical trace */
    double *observed, *observed_noise;
    double *observed_slopes; /* by lambda j: count x observed */
} Response;

typedef struct {
    bool wants_errors;  /* to be printed */
    bool needs_errors;  /* by a later stage, even if not */
    bool needs_hessian; /* even for exact data */
    bool may_sample;    /* the Hessian, if that is much cheaper */
    size_t samples;     /* of a statistical trace */
} ResponseNeeds;

/* Whatever takes several evaluations is kept in the record under RESPONSE_STATE, so a run resumes within it.
 */
bool response_measure(Response *response, const Search *search, const Evaluator *evaluator,
                      ResponseNeeds needs, Record *record, Notes *warnings, Error *error);

/* Whether the accuracy calls for more vectors that are affordable. The next response_measure then takes
 * those. */
bool response_refine(const Response *response, BarAccuracy accuracy, const Search *search,
                     const Engine *engine, ResponseNeeds needs, Record *record);

void response_free(Response *response);

#endif
