/* Estimates the truncation error of the coefficients of tied terms, which are sums over many sites with
 * one coefficient. The errors of their values are propagated through the inverse Hessian:
 *     d lambda_j = sum_i |H^-1|_ji d value_i. */
#ifndef QIS_TASKS_INFER_EXPANSION_TIED_TRUNCATION_H
#define QIS_TASKS_INFER_EXPANSION_TIED_TRUNCATION_H

#include "engine/expansion/expansion.h"
#include "stats/bars/response.h"
#include "tasks/common/search/lambda_solver.h"

typedef struct {
    /* Set by the caller */
    const LambdaSolver *solver;
    Pool *pool; /* for the arrays */

    double *inverse_hessian; /* |H^-1| by elements, for the terms divided by their scales */
    double *wanted_accuracy; /* the accuracy wanted for each lambda_j scale_j */
    double product_accuracy; /* the accuracy of the Pauli products that would give it */

    double excess;      /* the largest ratio of a truncation error to the accuracy wanted */
    bool would_improve; /* whether another search, on the newly grown series, would lower the error */
} TiedTruncation;

/* Measures the Hessian on the clusters that the search has used, fills the response, and sets
 * product_accuracy. */
bool tied_truncation_open(TiedTruncation *check, ResponseNeeds needs, Response *response, Error *error);

/* Call this once the forward series has been grown at the search's lambda. Stores result/truncation, sets
 * the last two members, and gives the response's predicted observables their truncation errors. */
bool tied_truncation_finish(TiedTruncation *check, const Series *series, Response *response, Error *error);

#endif
