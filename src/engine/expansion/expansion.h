/* The engine of the numerical linked-cluster expansion. It holds two series: the forward one for thermal
 * averages, and the inverse one for couplings. When asked for averages at new coefficients, the engine solves
 * again the clusters that the forward series has chosen, and adds none. Each series is a sum of cluster
 * weights: a cluster's exact result minus the weights of its subclusters (series/series.h). */
#ifndef QIS_ENGINE_EXPANSION_EXPANSION_H
#define QIS_ENGINE_EXPANSION_EXPANSION_H

#include "engine/expansion/series/series.h"

/* The group of the run's record in which the cluster weights are checkpointed. */
#define EXPANSION_STATE "checkpoint/expansion/"

/* The arguments of REQUEST_SERIES and REQUEST_INVERSE_SERIES. The function pointer job.solve is valid only in
 * the process that set it, so each rank sets it again when it answers the request. */
typedef struct {
    /* True to start a new series with `job`; false to advance the running series of job.direction by a
     * step. */
    bool starts_new_series;
    SeriesJob job;
} SeriesRequest;

/* On rank 0. Points `*input` at the engine's own SeriesInput for the forward or the inverse series. Before
 * expansion_begin, the caller fills in the operators' coefficients (forward) or measured values (inverse),
 * and the accuracies that it wants. This call resets each accuracy to infinity, which asks for nothing. */
bool expansion_input(Engine *engine, Direction direction, SeriesInput **input, Error *error);

/* Collective. Starts a new series. On rank 0, `record` is NULL or may hold cluster weights from a checkpoint.
 * If those belong to the same job, they are not computed again. */
bool expansion_begin(Engine *engine, const SeriesJob *job, const Record *record, Error *error);

/* Collective. Solves a batch of the queued clusters. If none is queued, it chooses the next clusters or ends
 * the series. */
bool expansion_step(Engine *engine, Direction direction, Error *error);

/* On rank 0. Appends the weights of the newly solved clusters to the record, for the next checkpoint. */
bool expansion_store(Engine *engine, Direction direction, Record *record, Error *error);

const Series *expansion_series(const Engine *engine, Direction direction);

#endif
