/* Error bars: the couplings' covariance is H^-1 Sigma H^-1 / beta^2, among the active terms. */
#ifndef QIS_STATS_BARS_UNCERTAINTY_H
#define QIS_STATS_BARS_UNCERTAINTY_H

#include "method/stopping.h"
#include "stats/bars/response.h"

/* Stores result/error and result/covariance if anything is uncertain, and names weak directions. A coupling
 * that grows without bound gets an infinite error; the covariance is that of the directions that stay finite.
 * `accuracy` gets zeros unless the Hessian was sampled.
 */
bool uncertainty_store(Record *record, const Search *search, const Response *response, Status status,
                       BarAccuracy *accuracy, Notes *warnings, Error *error);

/* For when predictions have been made: an infinite error gives an infinite variance, and covariances of NaN.
 */
void uncertainty_mark_covariance(Record *record, size_t count);

#endif
