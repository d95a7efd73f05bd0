/* The linear response at the solution of a fit: the derivatives by lambda of the averages of the fitted terms
 * Fj (the Hessian), and of the observables (their Jacobian). The observables are the terms of
 * Problem.observed, which are only predicted. Error bars and validation are computed from these derivatives.
 *
 * A stochastic trace is an engine's estimate of thermal averages from random vectors. scale_j is the size of
 * the operator Fj. */
#ifndef QIS_STATS_BARS_RESPONSE_H
#define QIS_STATS_BARS_RESPONSE_H

#include "base/text.h"
#include "engine/evaluator.h"
#include "stats/bars/hessian_samples.h"

/* The path in the Record under which an unfinished measurement of the response is kept. */
#define RESPONSE_STATE "checkpoint/response/"

/* The record's entry for the covariance matrix of the averages from a stochastic trace, at the last accepted
 * lambda. It exists if the search has stored it. */
#define KEPT_NOISE "checkpoint/noise_covariance"

/* Each array is NULL if it is not needed, or cannot be computed. */
typedef struct {
    Pool pool;
    /* The Hessian for the operators Fj / scale_j, as terms x terms numbers. Only the elements between terms
     * that are free to move (search_is_active) are valid. */
    double *hessian;
    double hessian_error; /* the absolute error of the Hessian's eigenvalues */
    /* `samples` is the number of random vectors of a sampled Hessian, and 0 for any other. `deviations` holds
     * deviation_count matrices of the Hessian's shape, whose squares add up to the squared statistical error
     * of each element. `bias` bounds a further relative error of the inverse Hessian. */
    size_t samples, deviation_count;
    double *deviations, bias;
    bool is_rough; /* whether `hessian` is only an approximation, with an unknown error */

    double *noise_covariance;          /* the covariance matrix of the <Fj> from a stochastic trace */
    double *observed, *observed_noise; /* each observable's average, and its standard error from sampling */
    double *observed_jacobian;         /* d<observable i> / d lambda_j, in row j and column i */
} Response;

/* What the caller needs of response_measure. */
typedef struct {
    bool wants_errors;  /* error bars are to be printed */
    bool needs_errors;  /* a later stage needs error bars, printed or not */
    bool needs_hessian; /* the Hessian is needed even if the data has no errors */
    bool may_sample;    /* the Hessian may be sampled, if that is much cheaper */
    size_t samples;     /* the number of random vectors in a stochastic trace; 0 for exact traces */
} ResponseNeeds;

/* Fills `response` at the search's solution, with as much as `needs` asks for. Work that takes several
 * evaluations is stored in the record under RESPONSE_STATE, so a run can resume in the middle of it. */
bool response_measure(Response *response, const Search *search, const Evaluator *evaluator,
                      ResponseNeeds needs, Record *record, Notes *warnings, Error *error);

/* Returns whether the error bars need a better Hessian, and one is affordable. The next response_measure
 * then computes it. */
bool response_refine(const Response *response, BarAccuracy accuracy, const Search *search,
                     const Engine *engine, ResponseNeeds needs, Record *record);

void response_free(Response *response);

#endif
