/* The engine of the numerical linked-cluster expansion. It holds two series: the forward one for thermal
 * averages, and the inverse one for couplings. When asked for averages at new coefficients, the engine solves
 * again the clusters that the forward series has chosen, and adds none. See series/series.h for cluster
 * weights. */
#ifndef QIS_ENGINE_EXPANSION_EXPANSION_H
#define QIS_ENGINE_EXPANSION_EXPANSION_H

#include "engine/expansion/series/series.h"

/* The group of the run's record in which the cluster weights are checkpointed. */
#define EXPANSION_STATE "checkpoint/expansion/"

/* The arguments of REQUEST_SERIES and REQUEST_INVERSE_SERIES. The function pointer job.solve is valid only in
 * the process that set it, so each rank sets it again when it answers the request. */
typedef struct {
    /* True to begin a series with `job`; false to advance the series of job.direction by a step. */
    bool begins;
    SeriesJob job;
} SeriesRequest;

/* On rank 0. Gives the input of a series, with every wanted accuracy reset to infinity. The caller then sets
 * those accuracies, and the operators' coefficients or measured values. */
bool expansion_input(Engine *engine, Direction direction, SeriesInput **input, Error *error);

/* Collective. Begins a series. On rank 0 the record may hold cluster weights from an earlier job, which
 * are then not computed again. */
bool expansion_begin(Engine *engine, const SeriesJob *job, const Record *record, Error *error);

/* Collective. Solves a batch of clusters, or chooses the next ones if none is waiting. */
bool expansion_step(Engine *engine, Direction direction, Error *error);

/* On rank 0. Appends the weights of the newly solved clusters to the record, for the next checkpoint. */
bool expansion_store(Engine *engine, Direction direction, Record *record, Error *error);

const Series *expansion_series(const Engine *engine, Direction direction);

#endif
