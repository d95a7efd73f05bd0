/* Solves the queued clusters of a linked-cluster series (series.h) in batches. A cluster's weight is its
 * exact result minus the weights of its subclusters, and is added to the partial sums. Each cluster is solved
 * by one rank alone. All ranks add up the weights in the order of the queue, so the sums do not depend on the
 * number of ranks. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_BATCH_H
#define QIS_ENGINE_EXPANSION_SERIES_BATCH_H

#include "comm/work_queue.h"
#include "engine/expansion/series/series.h"

/* Collective. Adds the next queued clusters to the partial sums. If a checkpoint has supplied their weights,
 * those are used. Otherwise about a second's worth of clusters is solved. */
bool batch_solve(Series *series, WorkQueue *queue, Error *error);

/* Rebuilds the problem of a solved cluster, and its result before the subclusters' weights were
 * subtracted. `result` has series_result_length numbers. */
bool batch_rebuild_cluster(const Series *series, uint32_t number, ClusterProblem *cluster, double *result,
                           Error *error);

/* Resets the partial sums, so that the same clusters are solved again with other data. The candidate
 * clusters stay as they are. */
bool batch_rewind(Series *series, Error *error);

#endif
