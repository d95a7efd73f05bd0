/* Finds the coefficients lambda of the terms, and their error bars, with --engine expansion. There are two
 * routes. If each term acts on a few sites and the method is the default, the inverse linked-cluster
 * expansion gives lambda directly (inversion.h). Otherwise the method searches iteratively, with averages
 * from the forward expansion. The clusters are fixed during a search, and are then chosen again for the
 * lambda that was found, until the truncation error is small enough. */
#ifndef QIS_TASKS_INFER_EXPANSION_EXPANSION_FIT_H
#define QIS_TASKS_INFER_EXPANSION_EXPANSION_FIT_H

#include "engine/expansion/expansion.h"
#include "stats/bars/response.h"
#include "tasks/infer/expansion/search_limits.h"

typedef struct {
    const LambdaSolver *solver;
    Engine *engine;
    /* The engine's two series: `forward` gives averages from lambda, and `inverse` lambda from averages. */
    const Series *forward, *inverse;
    /* Whether each term fits into a cluster. Otherwise some are tied: sums over many sites with one
     * coefficient. */
    bool has_local_terms;
    const Series *incomplete_series; /* the series that ended short of its accuracy, or NULL */
    bool is_short_of_accuracy;       /* whether the fit has missed the wanted accuracy of lambda */
    SearchLimit limit;               /* the limit, if any, that has stopped the last search */
    double *work;                    /* the core-seconds that the searches have used so far */

    double *grown_for_lambda; /* the lambda for which the forward series chooses its clusters */
    double *accuracy;         /* the accuracy that the forward series must give each Pauli product */
    int64_t *order; /* the --order of the last search, checkpointed so that a resumed run notices a change */
    bool is_grown;  /* the forward series already has its clusters for grown_for_lambda */
} ExpansionFit;

/* Returns the method that the user has chosen, or method_inversion if the inverse expansion replaces the
 * search. */
const Method *expansion_fit_method(const Settings *settings, const Problem *problem);

/* Sets up `fit`. For an iterative search, its state is kept in the record, and is restored on resuming. */
bool expansion_fit_open(ExpansionFit *fit, const LambdaSolver *solver, Error *error);

/* Finds lambda, stores its truncation errors in result/truncation, and fills `response`, which holds the
 * predicted observables and the derivatives for the error bars. For local terms `response` gets only the
 * predictions, and this function stores the error bars in result/error itself. */
bool expansion_fit_solve(ExpansionFit *fit, ResponseNeeds needs, Response *response, Status *status,
                         Error *error);

/* Adds the warnings, and changes the status to "stalled" if the fit has missed its accuracy. */
void expansion_fit_finish(const ExpansionFit *fit, Status *status, Notes *warnings);

#endif
