/* Decides which ranks diagonalise which sector, when sectors differ in size. A small sector goes to one
 * rank, and a large one to a group of ranks with its own process grid. */
#ifndef QIS_ENGINE_SCHEDULE_SCHEDULE_H
#define QIS_ENGINE_SCHEDULE_SCHEDULE_H

#include "engine/engine.h"

typedef struct {
    size_t number;              /* the caller's number for the item */
    double order, work;         /* of its matrix; and core-seconds */
    double bytes, shared_bytes; /* needed on each of its ranks; and divided among them */
    int first_rank, ranks;
    bool has_grid;
} ScheduledItem;

typedef struct {
    Pool pool;
    size_t count;
    ScheduledItem *items;      /* sorted by work, the costliest first */
    const Eigensolver *solver; /* for the items that have a grid */
    double seconds;
    int busy_ranks;
} SectorSchedule;

/* Assigns ranks to items whose costs are filled in, so that the last rank is done as early as possible.
 * Groups do not overlap. */
bool schedule_assign(SectorSchedule *schedule, const Demand *demand, Error *error);

/* The grid of the group that begins at a rank. It may leave some of the group's ranks out. */
GridShape schedule_grid(const SectorSchedule *schedule, int first_rank);

#endif
