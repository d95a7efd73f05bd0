/* The inverse expansion: lambda is the sum of the weights of the clusters' own solutions, with no iteration.
 */
#ifndef QIS_TASKS_INFER_EXPANSION_INVERSION_H
#define QIS_TASKS_INFER_EXPANSION_INVERSION_H

#include "stats/bars/response.h"
#include "tasks/common/search/solve.h"

/* Stands for newton in a search that the inversion fills in. It keeps no state, and takes no steps. */
extern const Method method_inversion;

/* Solves within the search's bounds, and leaves the search as if it had found that. */
bool inversion_solve(const Solver *solver, const Evaluator *evaluator, bool needs_errors,
                     Response *predictions, Status *status, Error *error);

/* Solves for the values that another method has reached. How far its lambda is from that solution is the
 * truncation error of the forward expansion that it used. `excess` gets the largest over the accuracy wanted.
 */
bool inversion_check(const Solver *solver, const Evaluator *evaluator, bool needs_errors,
                     Response *predictions, double *excess, Error *error);

#endif
