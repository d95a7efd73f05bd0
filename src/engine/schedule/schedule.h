/* Who diagonalises which sector. A small one goes whole to one rank, and a large one to a group with its own
 * grid. */
#ifndef QIS_ENGINE_SCHEDULE_SCHEDULE_H
#define QIS_ENGINE_SCHEDULE_SCHEDULE_H

#include "engine/engine.h"

typedef struct {
    size_t sector;
    double order, work;
    double bytes, shared_bytes; /* on each of its ranks, and among them */
    int first_rank, ranks;
    bool has_grid;
} ScheduledItem;

typedef struct {
    Pool pool;
    size_t count;
    ScheduledItem *shares;     /* the costliest first */
    const Eigensolver *solver; /* on a grid */
    double seconds;
    int busy_ranks;
} SectorSchedule;

/* Deals out shares whose costs are filled in, so that the last rank is done soonest. Groups do not overlap.
 */
bool schedule_assign(SectorSchedule *shares, const Demand *demand, Error *error);

/* The grid for a group of ranks. It may leave some out. */
GridShape schedule_grid(const SectorSchedule *shares, int first_rank);

/* The first rank of the group that a rank is in, or -1. */
int schedule_group_of(const SectorSchedule *shares, int rank);

#endif
