/* --refit: the terms that survive --slack are fitted exactly, and those within Z errors of zero dropped.
 * Each function that returns true has changed the search's bounds and trial, so the search must restart. */
#ifndef QIS_RUN_REFIT_H
#define QIS_RUN_REFIT_H

#include "run/run.h"

/* A run that is resumed with a smaller tolerance chooses its survivors again. */
bool refit_open(Run *run, Error *error);

/* After the fit with slack. */
bool refit_begin(Run *run);

/* After each exact fit, given the coefficients' errors. */
bool refit_prune(Run *run, const double *errors);

/* Goes back to the fit with slack, if it is only the exact one that no state meets. */
bool refit_abandon(Run *run);

void refit_explain(Run *run);

#endif
