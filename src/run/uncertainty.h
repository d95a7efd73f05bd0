/* Error bars: the couplings' covariance is H^-1 Sigma H^-1 / beta^2, among the active terms. */
#ifndef QIS_RUN_UNCERTAINTY_H
#define QIS_RUN_UNCERTAINTY_H

#include "run/response.h"

/* Stores result/error and result/covariance if anything is uncertain, and names weak directions. */
bool uncertainty_store(Run *run, const Response *response, Status status, Error *error);

#endif
