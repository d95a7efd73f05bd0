/* The engine that sums over clusters. Its evaluations use the clusters that the forward series was last grown
 * to. It also holds the inverse series, whose clusters the caller knows how to solve. */
#ifndef QIS_ENGINE_EXPANSION_EXPANSION_H
#define QIS_ENGINE_EXPANSION_EXPANSION_H

#include "engine/expansion/series/series.h"

#define EXPANSION_STATE "checkpoint/expansion/"

/* The arguments of REQUEST_SERIES and REQUEST_INVERSE_SERIES. The address in job.solve holds for one process
 * only, so whoever answers sets it anew. */
typedef struct {
    Direction direction;
    bool begins; /* a series with this job; otherwise the series takes its next step */
    SeriesJob job;
} SeriesRequest;

/* On rank 0, which then sets the pieces' data and the wanted accuracies, all infinite so far. */
bool expansion_ground(Engine *engine, Direction direction, Ground **ground, Error *error);

/* Collective, as is the next. Begins a series. On rank 0 the record may hold weights from an earlier process.
 */
bool expansion_begin(Engine *engine, Direction direction, const SeriesJob *job, const Record *record,
                     Error *error);

/* Solves a batch of clusters, or chooses the next ones. */
bool expansion_step(Engine *engine, Direction direction, Error *error);

/* Brings the record's weights up to date. */
bool expansion_store(Engine *engine, Direction direction, Record *record, Error *error);

const Series *expansion_series(const Engine *engine, Direction direction);

#endif
