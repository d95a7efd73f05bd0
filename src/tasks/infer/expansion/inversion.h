/* The inverse linked-cluster expansion. Each cluster's inference problem is solved by itself (cluster_fit.h),
 * and the coefficients lambda are sums of cluster weights (engine/expansion/series/series.h). There is no
 * iteration over the whole system. */
#ifndef QIS_TASKS_INFER_EXPANSION_INVERSION_H
#define QIS_TASKS_INFER_EXPANSION_INVERSION_H

#include "stats/bars/response.h"
#include "tasks/common/search/lambda_solver.h"

/* A placeholder for Search.method when the inverse expansion supplies lambda. It keeps no state and takes no
 * steps. */
extern const Method method_inversion;

/* Finds the lambda whose expectation values lie between Search.lower and Search.upper, and leaves the Search
 * as if it had converged there. Stores result/truncation, and also result/error if the user wants error bars
 * or `needs_errors` is true. `predictions` gets the predicted values of the observables that are not
 * fitted. */
bool inversion_solve(const LambdaSolver *solver, bool needs_errors, Response *predictions, Status *status,
                     Error *error);

/* Checks a search that used the forward expansion, by applying the inverse expansion to the expectation
 * values that the search has reached. The difference between the two lambdas estimates the truncation error
 * of the search's result. `excess` gets the largest ratio of that error to the accuracy wanted. */
bool inversion_check(const LambdaSolver *solver, bool needs_errors, Response *predictions, double *excess,
                     Error *error);

#endif
