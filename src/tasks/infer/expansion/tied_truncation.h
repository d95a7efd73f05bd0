/* Estimates the truncation error of the coefficients lambda of tied terms, which are sums over many sites
 * with one coefficient. The linked-cluster expansion leaves errors in the terms' expectation values, and
 * those are propagated through the inverse of the Hessian H of ln Z:
 *
 * d lambda_j = sum_i |H^-1|_ji d value_i.
 *
 * scale_j is how much a unit of lambda_j changes -beta times the Hamiltonian. */
#ifndef QIS_TASKS_INFER_EXPANSION_TIED_TRUNCATION_H
#define QIS_TASKS_INFER_EXPANSION_TIED_TRUNCATION_H

#include "engine/expansion/expansion.h"
#include "stats/bars/response.h"
#include "tasks/common/search/lambda_solver.h"

typedef struct {
    /* The caller sets these two members. */
    const LambdaSolver *solver;
    Pool *pool; /* the arrays below are allocated from it */

    /* Entry [j * terms + i] is |(H^-1)_ji|, with H the Hessian with respect to the lambda_j scale_j. */
    double *inverse_hessian;
    double *wanted_accuracy; /* the accuracy wanted for each lambda_j scale_j */
    /* How accurate the average of each Pauli product must be for every lambda_j to reach its
     * wanted_accuracy. */
    double product_accuracy;

    double excess;      /* the largest ratio of a truncation error to the accuracy wanted */
    bool would_improve; /* whether another search, on the newly grown series, would lower the error */
} TiedTruncation;

/* Measures the Hessian on the clusters that the search has used, fills `response` with the Hessian and the
 * predicted observables, and sets product_accuracy. */
bool tied_truncation_open(TiedTruncation *check, ResponseNeeds needs, Response *response, Error *error);

/* Call this once the forward series has been grown at the search's lambda. Stores result/truncation, sets
 * `excess` and `would_improve`, and gives the response's predicted observables their truncation errors. */
bool tied_truncation_finish(TiedTruncation *check, const Series *series, Response *response, Error *error);

#endif
