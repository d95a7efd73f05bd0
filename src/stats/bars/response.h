/* The linear response at the solution: the derivatives by lambda of the terms' averages (the Hessian) and
 * of the observables (their Jacobian). Error bars and validation are computed from these. */
#ifndef QIS_STATS_BARS_RESPONSE_H
#define QIS_STATS_BARS_RESPONSE_H

#include "base/text.h"
#include "engine/evaluator.h"
#include "stats/bars/hessian_samples.h"

#define RESPONSE_STATE "checkpoint/response/"

/* The record's entry for the covariance of a stochastic trace's averages at the iterate, if the search has
 * stored it. */
#define KEPT_NOISE "checkpoint/noise_covariance"

/* Each array is NULL if it is not needed, or cannot be computed. */
typedef struct {
    Pool pool;
    double *hessian;      /* of the operators Fj / scale_j; exact among the active terms */
    double hessian_error; /* the error of its eigenvalues */
    /* For a Hessian sampled with random vectors, as in Averages. `samples` is 0 for any other Hessian. */
    size_t samples, deviation_count;
    double *deviations, bias;
    bool is_rough; /* `hessian` is only a bound on the true one, by no known factor */

    double *noise_covariance; /* of the averages from a stochastic trace */
    double *observed, *observed_noise;
    double *observed_jacobian; /* d<observable i> / d lambda_j, in row j and column i */
} Response;

typedef struct {
    bool wants_errors;  /* error bars are to be printed */
    bool needs_errors;  /* a later stage needs error bars, printed or not */
    bool needs_hessian; /* even if the data has no errors */
    bool may_sample;    /* the Hessian may be sampled, if that is much cheaper */
    size_t samples;     /* the number of vectors in a stochastic trace */
} ResponseNeeds;

/* Work that takes several evaluations is stored in the record under RESPONSE_STATE, so a run can resume in
 * the middle of it. */
bool response_measure(Response *response, const Search *search, const Evaluator *evaluator,
                      ResponseNeeds needs, Record *record, Notes *warnings, Error *error);

/* Returns whether the error bars need a better Hessian, and one is affordable. The next response_measure
 * then computes it. */
bool response_refine(const Response *response, BarAccuracy accuracy, const Search *search,
                     const Engine *engine, ResponseNeeds needs, Record *record);

void response_free(Response *response);

#endif
