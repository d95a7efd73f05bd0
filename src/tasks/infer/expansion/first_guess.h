/* A start for another engine's search, from as much of the inverse expansion as is cheaper than an
 * evaluation. */
#ifndef QIS_TASKS_INFER_EXPANSION_FIRST_GUESS_H
#define QIS_TASKS_INFER_EXPANSION_FIRST_GUESS_H

#include "tasks/common/search/head_start.h"

/* Collective. Fills the guess on rank 0, or leaves it empty if the expansion does not converge or fails. */
EngineAnswer guess_by_clusters;

#endif
