/* Ends a search on the forward expansion that has used up --max-work, or that runs away to ever stronger
 * couplings. Where the expansion does not converge, its ln Z is not convex, and a search can lower the
 * objective without end. */
#ifndef QIS_TASKS_INFER_EXPANSION_SEARCH_LIMITS_H
#define QIS_TASKS_INFER_EXPANSION_SEARCH_LIMITS_H

#include "tasks/common/search/lambda_solver.h"

typedef enum {
    SEARCH_WITHIN_LIMITS,
    SEARCH_OUT_OF_WORK,
    SEARCH_RAN_AWAY,
    /* Not even the smallest clusters can be afforded. */
    SEARCH_WITHOUT_CLUSTERS
} SearchLimit;

/* The core-seconds that the clusters of one evaluation may cost, a fraction of --max-work because each
 * evaluation solves them again. 0 means the default budget. */
double search_limits_series_work(const Engine *engine);

/* Like lambda_solve, but it stops with the status "stalled" at a limit. Adds the core-seconds of its
 * evaluations to `work`. */
bool search_limits_solve(const LambdaSolver *solver, double *work, SearchLimit *limit, Status *status,
                         Error *error);

void search_limits_warn(SearchLimit limit, const Engine *engine, Notes *warnings);

#endif
