/* The engine of the numerical linked-cluster expansion. It holds two series: the forward one for thermal
 * averages, and the inverse one for couplings. An evaluation sums over the clusters that the forward
 * series has been grown to. */
#ifndef QIS_ENGINE_EXPANSION_EXPANSION_H
#define QIS_ENGINE_EXPANSION_EXPANSION_H

#include "engine/expansion/series/series.h"

#define EXPANSION_STATE "checkpoint/expansion/"

/* The arguments of REQUEST_SERIES and REQUEST_INVERSE_SERIES. The address in job.solve holds for one process
 * only, so whoever answers sets it anew. */
typedef struct {
    bool begins; /* a series with this job; otherwise the series of job.direction takes its next step */
    SeriesJob job;
} SeriesRequest;

/* On rank 0. Gives the input of a series, in which the caller then sets the operators' data and the wanted
 * accuracies. Those accuracies are all infinite so far. */
bool expansion_input(Engine *engine, Direction direction, SeriesInput **input, Error *error);

/* Collective. Begins a series. On rank 0 the record may hold cluster weights from an earlier job, which
 * are then not computed again. */
bool expansion_begin(Engine *engine, const SeriesJob *job, const Record *record, Error *error);

/* Collective. Solves a batch of clusters, or chooses the next ones if none is waiting. */
bool expansion_step(Engine *engine, Direction direction, Error *error);

/* On rank 0. Appends the cluster weights that are new to those in the record. */
bool expansion_store(Engine *engine, Direction direction, Record *record, Error *error);

const Series *expansion_series(const Engine *engine, Direction direction);

#endif
