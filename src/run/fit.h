/* The stages of a fit: the search, more samples, the refit, error bars and validation. Each stage decides
 * from the record alone whether it is done, so a resumed run passes through those that are. */
#ifndef QIS_RUN_FIT_H
#define QIS_RUN_FIT_H

#include "run/run.h"

bool fit_open(Run *run, Error *error);
bool fit_run(Run *run, Status *status, Error *error);

#endif
