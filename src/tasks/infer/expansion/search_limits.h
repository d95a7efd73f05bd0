/* Stops a search for the couplings whose averages come from the forward linked-cluster expansion, once it has
 * used up --max-work or runs away to ever stronger couplings. Where the expansion does not converge, its ln Z
 * is not convex, and a search can lower the objective without end. */
#ifndef QIS_TASKS_INFER_EXPANSION_SEARCH_LIMITS_H
#define QIS_TASKS_INFER_EXPANSION_SEARCH_LIMITS_H

#include "tasks/common/search/lambda_solver.h"

/* Which limit has stopped a search, if any. */
typedef enum {
    SEARCH_WITHIN_LIMITS,
    SEARCH_OUT_OF_WORK,
    SEARCH_RAN_AWAY,
    /* Not even the smallest clusters can be afforded. */
    SEARCH_WITHOUT_CLUSTERS
} SearchLimit;

/* The budget of the forward series: the core-seconds that solving all its clusters once may take. It is only
 * a fraction of --max-work, because each step of the search solves them again. Without --max-work it is 0,
 * which selects the default budget. */
double search_limits_series_work(const Engine *engine);

/* Searches for the couplings with lambda_solve, but stops with the status "stalled" at a limit, which is
 * stored in `limit`. Adds the core-seconds of the search to `work`. */
bool search_limits_solve(const LambdaSolver *solver, double *work, SearchLimit *limit, Status *status,
                         Error *error);

/* Adds a warning if the search has used up its work or has run away. */
void search_limits_warn(SearchLimit limit, const Engine *engine, Notes *warnings);

#endif
