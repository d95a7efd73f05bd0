/* The option --refit. With --slack Z, a first fit matches each measured value only to within Z error bars,
 * which leaves many couplings at zero. --refit then fits the terms with nonzero couplings to their exact
 * values, and drops those whose couplings come out within Z error bars of zero. When refit_next_phase or
 * refit_prune returns true, it has changed the search's bounds and trial point, so the search must
 * restart. */
#ifndef QIS_STATS_REFIT_H
#define QIS_STATS_REFIT_H

#include "base/text.h"
#include "method/stopping.h"

typedef struct {
    Search *search;
    double slack;         /* the Z of --slack Z */
    int64_t *phase;       /* the stage that the refit has reached (see refit.c); NULL without --refit */
    double *tolerance;    /* the tolerance of the fit with slack */
    double *slack_lambda; /* the lambda of the fit with slack; nonzero for the terms that are kept */
    double *restorations; /* how often each term has been dropped and then restored */
    double *strengths;    /* scratch space */
} Refit;

/* Finds or creates the refit's state in the record. A run that is resumed with a smaller tolerance repeats
 * the fit with slack. */
bool refit_open(Refit *refit, Search *search, Record *record, Error *error);

/* Call after a search has ended. If the fit with slack has converged, this begins the exact fit. If no state
 * matches the exact values, it drops the weakest terms or, if those were needed, gives the survivors their
 * slack again. */
bool refit_next_phase(const Refit *refit, Status status);

/* Call after each exact fit, with the couplings' error bars or NULL. Drops the weakest of the terms whose
 * couplings are within Z error bars of zero. If there are no such terms, it restores the dropped terms whose
 * predicted averages are far from the data. */
bool refit_prune(const Refit *refit, const double *errors);

/* Warns if the exact fit failed, so that the result is the fit with slack, or if the couplings' `errors` make
 * the choice of terms unreliable. `errors` may be NULL. */
void refit_explain(const Refit *refit, const double *errors, Notes *warnings);

#endif
