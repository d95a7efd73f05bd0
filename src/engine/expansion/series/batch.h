/* Solving the queued clusters. Each is solved by one rank alone, and all add up the weights in the queue's
 * order, so the sums do not depend on the ranks. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_BATCH_H
#define QIS_ENGINE_EXPANSION_SERIES_BATCH_H

#include "comm/turns.h"
#include "engine/expansion/series/series.h"

/* Collective. Takes the next clusters from the restored weights if they are there, or else solves about a
 * second's worth of them. */
bool batch_solve(Series *series, Turns *turns, Error *error);

/* The problem of a solved cluster, and its own result, which has series_result_length numbers. */
bool batch_recall(const Series *series, uint32_t cluster, Local *local, double *result, Error *error);

/* Has the same clusters solved again, for other data. What is foreseen of others stays as it is. */
bool batch_rewind(Series *series, Error *error);

#endif
