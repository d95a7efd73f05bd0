/* Decides which ranks diagonalise which sector, when sectors differ in size. A small sector goes to one
 * rank, and a large one to a group of ranks with its own process grid. */
#ifndef QIS_ENGINE_SCHEDULE_SCHEDULE_H
#define QIS_ENGINE_SCHEDULE_SCHEDULE_H

#include "engine/engine.h"

/* An item is one matrix to diagonalise, usually that of a sector. */
typedef struct {
    size_t number;              /* the caller's number for the item */
    double order, work;         /* the dimension of the item's matrix, and the item's core-seconds */
    double bytes, shared_bytes; /* each of the item's ranks needs bytes + shared_bytes / ranks of memory */
    int first_rank, ranks; /* schedule_assign gives the item `ranks` consecutive ranks from first_rank on */
    bool has_grid;         /* whether those ranks form a process grid for a distributed eigensolver */
} ScheduledItem;

typedef struct {
    Pool pool;
    size_t count;
    ScheduledItem *items;      /* sorted by work, the costliest first */
    const Eigensolver *solver; /* the eigensolver for the items that have a process grid */
    double seconds;            /* the estimated wall time until the last rank is done */
    int busy_ranks;            /* the number of ranks that have work */
} SectorSchedule;

/* Sorts the items and assigns ranks to them, so that the last rank is done as early as possible. The caller
 * has set each item's number, order, work and memory. No rank belongs to two groups. */
bool schedule_assign(SectorSchedule *schedule, const Demand *demand, Error *error);

/* The shape of the process grid of the group that begins at `first_rank`. The grid may leave some of the
 * group's ranks out. */
GridShape schedule_grid(const SectorSchedule *schedule, int first_rank);

#endif
