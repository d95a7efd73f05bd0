/* --refit: the terms that survive --slack are fitted exactly, and those within Z errors of zero dropped.
 * Each function that returns true has changed the search's bounds and trial, so the search must restart. */
#ifndef QIS_STATS_REFIT_H
#define QIS_STATS_REFIT_H

#include "base/text.h"
#include "method/stopping.h"

typedef struct {
    Search *search;
    double slack;
    int64_t *phase;       /* NULL without --refit */
    double *tolerance;    /* with which the survivors were chosen */
    double *slack_lambda; /* nonzero for the survivors */
} Refit;

/* A run that is resumed with a smaller tolerance chooses its survivors again. */
bool refit_open(Refit *refit, Search *search, Record *record, Error *error);

/* After a search: begins the exact fit, or goes back to that with slack if no state meets the exact one. */
bool refit_advance(const Refit *refit, Status status);

/* After each exact fit, given the coefficients' errors or NULL. */
bool refit_prune(const Refit *refit, const double *errors);

void refit_explain(const Refit *refit, Notes *warnings);

#endif
