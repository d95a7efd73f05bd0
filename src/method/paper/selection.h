/* Chooses the term Fj whose parameter lambda_j is changed next, for a method that changes one at a time. */
#ifndef QIS_METHOD_PAPER_SELECTION_H
#define QIS_METHOD_PAPER_SELECTION_H

#include "base/random.h"
#include "method/search.h"

/* Returns the first index j with the largest violations[j], the distance of <Fj> from its target. With
 * --select quantum, returns the index that quantum_maximum finds instead. */
size_t select_term(Search *search, const double *violations);

/* Simulates Durr and Hoyer's quantum search for the largest score, with the exact probabilities of each
 * measurement, and adds its oracle queries to `queries`. The index returned is that of a maximum with a
 * probability of at least one half. */
size_t quantum_maximum(const double *scores, size_t count, Random *random, int64_t *queries);

#endif
