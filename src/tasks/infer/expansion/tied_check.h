/* The truncation error of the coefficients of a few terms that sum over many sites: that of their values,
 * through the inverse Hessian. */
#ifndef QIS_TASKS_INFER_EXPANSION_TIED_CHECK_H
#define QIS_TASKS_INFER_EXPANSION_TIED_CHECK_H

#include "engine/expansion/expansion.h"
#include "stats/bars/response.h"
#include "tasks/common/search/solve.h"

typedef struct {
    Pool pool;
    const Solver *solver;
    double *inverse;             /* of the Hessian of the terms over their scales, in magnitude */
    double *wanted;              /* the accuracy of each lambda times its scale */
    double accuracy_of_products; /* that would give those */

    double excess;   /* the largest truncation over what is wanted */
    bool would_gain; /* from a search on the series that the check has had */
} TiedCheck;

/* Fills the response, from the clusters that the search has used. */
bool tied_check_open(TiedCheck *check, const Solver *solver, const Evaluator *evaluator, ResponseNeeds needs,
                     Response *response, Error *error);

/* With a forward series that has been grown at the search's lambda. Stores result/truncation, and gives the
 * response's predictions their own errors. */
bool tied_check_finish(TiedCheck *check, const Series *series, Response *response, Error *error);
void tied_check_free(TiedCheck *check);

#endif
