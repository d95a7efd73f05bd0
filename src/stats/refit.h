/* --refit: the terms that stay nonzero under --slack Z are fitted to their exact values, and those within
 * Z error bars of zero are then dropped. When refit_advance or refit_prune returns true, it has changed
 * the search's bounds and trial point, so the search must restart. */
#ifndef QIS_STATS_REFIT_H
#define QIS_STATS_REFIT_H

#include "base/text.h"
#include "method/stopping.h"

typedef struct {
    Search *search;
    double slack;
    int64_t *phase;       /* NULL without --refit */
    double *tolerance;    /* the tolerance of the fit with slack */
    double *slack_lambda; /* the result of that fit; nonzero for the terms that survive */
} Refit;

/* A run that is resumed with a smaller tolerance repeats the fit with slack. */
bool refit_open(Refit *refit, Search *search, Record *record, Error *error);

/* Call after a search has ended. Begins the exact fit, or returns to the fit with slack if the exact one
 * is infeasible. */
bool refit_advance(const Refit *refit, Status status);

/* Call after each exact fit, with the coefficients' error bars or NULL. Drops negligible terms, or
 * restores those whose values are far off without them. */
bool refit_prune(const Refit *refit, const double *errors);

void refit_explain(const Refit *refit, Notes *warnings);

#endif
