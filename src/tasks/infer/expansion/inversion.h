/* The inverse linked-cluster expansion. Each cluster's inference problem is solved by itself
 * (cluster_fit.h), and lambda is the sum of the clusters' weights. There is no iteration over the whole
 * system. */
#ifndef QIS_TASKS_INFER_EXPANSION_INVERSION_H
#define QIS_TASKS_INFER_EXPANSION_INVERSION_H

#include "stats/bars/response.h"
#include "tasks/common/search/lambda_solver.h"

/* Takes the place of Newton's method in a Search whose results the inverse expansion fills in. It keeps no
 * state and takes no steps. */
extern const Method method_inversion;

/* Finds lambda for the search's bounds on the values, and leaves the Search as if it had converged there.
 * Stores result/truncation, and result/error if error bars are wanted. */
bool inversion_solve(const LambdaSolver *solver, bool needs_errors, Response *predictions, Status *status,
                     Error *error);

/* Checks a search that used the forward expansion, by inverting the values that it has reached. The
 * difference between the two lambdas estimates the truncation error of the search's result. `excess` gets
 * the largest ratio of that error to the accuracy wanted. */
bool inversion_check(const LambdaSolver *solver, bool needs_errors, Response *predictions, double *excess,
                     Error *error);

#endif
