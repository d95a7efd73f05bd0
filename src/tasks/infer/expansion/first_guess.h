/* Finds a starting point for a search for the couplings that uses an engine other than the expansion. The
 * starting point comes from a short inverse linked-cluster expansion, whose budget is no more than one
 * computation of the averages by that engine costs. */
#ifndef QIS_TASKS_INFER_EXPANSION_FIRST_GUESS_H
#define QIS_TASKS_INFER_EXPANSION_FIRST_GUESS_H

#include "tasks/common/search/starting_point.h"

/* Answers REQUEST_FIRST_GUESS. Collective. Fills the FirstGuess on rank 0, or leaves it empty if the
 * expansion fails or does not converge. */
EngineAnswer guess_by_clusters;

#endif
