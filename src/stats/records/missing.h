/* Outcomes that the data never shows, of one site or of a pair. Only an infinite coupling gives that. */
#ifndef QIS_STATS_RECORDS_MISSING_H
#define QIS_STATS_RECORDS_MISSING_H

#include "base/text.h"
#include "model/problem.h"

/* Names them all, among the terms whose coupling is not NaN, and marks the terms that diverge. */
bool missing_find(const Problem *problem, const double *couplings, bool *diverges, Notes *warnings,
                  Error *error);

#endif
