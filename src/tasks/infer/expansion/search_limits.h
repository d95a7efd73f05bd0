/* Ends a search on the forward expansion that has used up --max-work, or that runs away. Where the expansion
 * does not converge, its potential is not convex, and a search can lower it without end. */
#ifndef QIS_TASKS_INFER_EXPANSION_SEARCH_LIMITS_H
#define QIS_TASKS_INFER_EXPANSION_SEARCH_LIMITS_H

#include "tasks/common/search/solve.h"

typedef enum {
    SEARCH_WITHIN_LIMITS,
    SEARCH_OUT_OF_WORK,
    SEARCH_RAN_AWAY,
    SEARCH_WITHOUT_CLUSTERS
} SearchLimit;

/* The core-seconds for the clusters of a search, which solves them again in each evaluation; 0 for the
 * usual budget. */
double search_limits_of_series(const Engine *engine);

/* As solve, but it may stall at a limit. It adds the core-seconds of its evaluations to `work`. */
bool search_limits_solve(const Solver *solver, const Evaluator *evaluator, double *work, SearchLimit *limit,
                         Status *status, Error *error);

void search_limits_explain(SearchLimit limit, const Engine *engine, Notes *warnings);

#endif
