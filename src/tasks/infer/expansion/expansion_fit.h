/* The search for lambda, and its error bars, with --engine expansion. There are two routes. With local
 * terms and the default method, the inverse expansion gives lambda directly (inversion.h). Otherwise the
 * method searches with averages from the forward expansion. Its clusters are fixed during a search, and
 * are then grown again for the lambda that was found, until the truncation error is small enough. */
#ifndef QIS_TASKS_INFER_EXPANSION_EXPANSION_FIT_H
#define QIS_TASKS_INFER_EXPANSION_EXPANSION_FIT_H

#include "engine/expansion/expansion.h"
#include "stats/bars/response.h"
#include "tasks/infer/expansion/search_limits.h"

typedef struct {
    const LambdaSolver *solver;
    Engine *engine;
    const Series *forward, *inverse;
    /* Whether each term fits into a cluster. Otherwise some are tied: sums over many sites with one
     * coefficient. */
    bool has_local_terms;
    const Series *incomplete_series; /* the series that ended short of its accuracy, or NULL */
    bool is_short_of_accuracy;
    SearchLimit limit;
    double *work; /* the core-seconds that the searches have used so far */

    /* The lambda, the accuracy of a Pauli product and the --order for which the forward series is grown */
    double *grown_for_lambda, *accuracy;
    int64_t *order;
    bool is_grown;
} ExpansionFit;

/* The method of the settings, or method_inversion if the inverse expansion replaces the search. */
const Method *expansion_fit_method(const Settings *settings, const Problem *problem);

bool expansion_fit_open(ExpansionFit *fit, const LambdaSolver *solver, Error *error);

/* Like lambda_solve, and also stores result/truncation and fills the response. For local terms the
 * response has only the predicted observables, and result/error is stored here. */
bool expansion_fit_solve(ExpansionFit *fit, ResponseNeeds needs, Response *response, Status *status,
                         Error *error);

/* Adds the warnings, and changes the status to "stalled" if the fit has missed its accuracy. */
void expansion_fit_finish(const ExpansionFit *fit, Status *status, Notes *warnings);

#endif
