/* --validate: compares values that were held out of the fit with its predictions, by chi^2 and by the
 * worst deviation. */
#ifndef QIS_STATS_VALIDATION_H
#define QIS_STATS_VALIDATION_H

#include "stats/bars/response.h"

/* Stores the predictions and the outcome of the test. A prediction's own error includes that of the
 * couplings, if the record has result/covariance. */
bool validation_store(Record *record, const Search *search, const Response *response, Notes *warnings,
                      Error *error);

#endif
