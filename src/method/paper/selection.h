/* Which term a sequential method moves. */
#ifndef QIS_METHOD_PAPER_SELECTION_H
#define QIS_METHOD_PAPER_SELECTION_H

#include "base/random.h"
#include "method/search.h"

/* The first term with the largest violation, or under quantum selection what quantum_maximum finds. */
size_t select_term(Search *search, const double *violations);

/* Simulates Durr and Hoyer's quantum search, with the exact odds of each measurement, and adds its oracle
 * queries to a count. It finds a maximum with a probability of at least one half. */
size_t quantum_maximum(const double *scores, size_t count, Random *random, int64_t *queries);

#endif
