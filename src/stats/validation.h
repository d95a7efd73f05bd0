/* --validate: compares values that were held out of the fit with its predictions, by chi^2 and by the
 * worst deviation. */
#ifndef QIS_STATS_VALIDATION_H
#define QIS_STATS_VALIDATION_H

#include "stats/bars/response.h"

/* Stores the predicted values and the outcome of the test in the record. If the record has result/covariance,
 * a prediction's error bar includes the uncertainty of the fitted couplings. */
bool validation_store(Record *record, const Search *search, const Response *response, Notes *warnings,
                      Error *error);

/* Stores the verdict on `count` held-out values, and warns if it is "failed". A score is (value - prediction)
 * / its standard error. The scores are overwritten. If the errors come from the scatter of a fit, `freedom`
 * is that fit's degrees of freedom. Otherwise it is infinite. */
void validation_judge(Record *record, const Entry *labels, double *scores, size_t count, double chi_squared,
                      double freedom, Notes *warnings);

/* Lists the few labels that have the largest |score|, with their scores, and zeroes those scores. */
LongText validation_list_worst(const Entry *labels, double *scores, size_t count);

#endif
