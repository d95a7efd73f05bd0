/* The results of a search over lambda, as the run file holds them. */
#ifndef QIS_TASKS_COMMON_SEARCH_RESULTS_H
#define QIS_TASKS_COMMON_SEARCH_RESULTS_H

#include "method/stopping.h"

/* Stores the counts and the residual as attributes, and lambda, the coefficients and the fitted values under
 * result/. Data that no state has gets its witness. */
void results_store(Record *record, const Search *search, Status status);

#endif
