/* Gives an engine other than the expansion a starting point for its search for the couplings. It sums the
 * inverse linked-cluster expansion as far as costs less than one computation of the averages by that
 * engine. */
#ifndef QIS_TASKS_INFER_EXPANSION_FIRST_GUESS_H
#define QIS_TASKS_INFER_EXPANSION_FIRST_GUESS_H

#include "tasks/common/search/starting_point.h"

/* Answers REQUEST_FIRST_GUESS. Collective. Fills the FirstGuess on rank 0, or leaves it empty if the
 * expansion fails or does not converge. */
EngineAnswer guess_by_clusters;

#endif
