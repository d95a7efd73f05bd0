/* Error bars: the couplings' covariance is H^-1 Sigma H^-1 / beta^2, among the active terms. */
#ifndef QIS_STATS_UNCERTAINTY_H
#define QIS_STATS_UNCERTAINTY_H

#include "method/stopping.h"
#include "stats/response.h"

/* Stores result/error and result/covariance if anything is uncertain, and names weak directions. */
bool uncertainty_store(Record *record, const Search *search, const Response *response, Status status,
                       Notes *warnings, Error *error);

#endif
