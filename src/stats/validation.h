/* Compares held-out values with what the fit predicts. */
#ifndef QIS_STATS_VALIDATION_H
#define QIS_STATS_VALIDATION_H

#include "stats/bars/response.h"

/* A prediction is uncertain too, by result/covariance if the record has it. */
bool validation_store(Record *record, const Search *search, const Response *response, Notes *warnings,
                      Error *error);

#endif
