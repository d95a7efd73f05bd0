/* Error bars of couplings that were inferred from averages. Their covariance is H^-1 Sigma H^-1 / beta^2,
 * where H is the Hessian of ln Z by lambda = -beta * couplings, and Sigma is the covariance of the data plus
 * that of the engine's noise. Only the active terms take part: those whose coupling is not held at zero by an
 * inequality. */
#ifndef QIS_STATS_BARS_UNCERTAINTY_H
#define QIS_STATS_BARS_UNCERTAINTY_H

#include "method/stopping.h"
#include "stats/bars/response.h"
#include "stats/bars/store.h"

/* Stores result/error and result/covariance if the data has errors or the engine has noise, and warns of
 * weakly constrained combinations. A coupling that diverges gets an infinite error; the covariance covers
 * only the directions that stay finite. `accuracy` gets zeros unless the Hessian was sampled. */
bool uncertainty_store(Record *record, const Search *search, const Response *response, Status status,
                       BarAccuracy *accuracy, Notes *warnings, Error *error);

#endif
