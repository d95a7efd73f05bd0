/* The first stage of a fit, and what its error bars rest on, with --engine expansion. Local terms and the
 * default method take the inverse expansion. Otherwise the method searches on a forward one, whose clusters
 * are fixed during a search and grown again where that has led. */
#ifndef QIS_TASKS_INFER_EXPANSION_EXPANDED_FIT_H
#define QIS_TASKS_INFER_EXPANSION_EXPANDED_FIT_H

#include "engine/expansion/expansion.h"
#include "stats/bars/response.h"
#include "tasks/infer/expansion/search_limits.h"

typedef struct {
    const Solver *solver;
    bool is_local;
    const Series *shortfall; /* that kept the result from its accuracy, or NULL */
    bool misses_accuracy;
    SearchLimit limit;
    double *work; /* core-seconds of the searches so far */

    /* What the forward series is grown for */
    double *anchor, *accuracy;
    int64_t *order;
    bool is_grown;
} ExpandedFit;

/* That of the settings, or what stands for it. */
const Method *expanded_method(const Settings *settings, const Problem *problem);

bool expanded_open(ExpandedFit *fit, const Solver *solver, Error *error);

/* As solve. It also stores result/truncation and fills the response; for local terms that has only the
 * predictions, and result/error is stored as well. */
bool expanded_solve(ExpandedFit *fit, const Evaluator *evaluator, ResponseNeeds needs, Response *response,
                    Status *status, Error *error);

/* A fit that is short of its accuracy has stalled. */
void expanded_conclude(const ExpandedFit *fit, const Engine *engine, Status *status, Notes *warnings);

#endif
