/* Carries out a schedule (schedule.h): forms the groups of ranks and their process grids, and has each group
 * or single rank work on the sectors that are assigned to it. */
#ifndef QIS_ENGINE_SCHEDULE_RANK_GROUPS_H
#define QIS_ENGINE_SCHEDULE_RANK_GROUPS_H

#include "engine/schedule/schedule.h"

typedef struct {
    SectorSchedule schedule; /* which ranks work on which sector; the caller fills it in */
    Comm group;              /* the group that this rank belongs to, if any */
    Grid grid;               /* the process grid of this rank's group */
    bool has_grid;           /* whether the groups have been formed, even if this rank is in none */
} RankGroups;

/* One item of the schedule, as it is passed to the ranks that work on it. */
typedef struct {
    size_t sector;             /* the sector to work on, as the caller numbered it in ScheduledItem.number */
    const Grid *grid;          /* the ranks that share the item; GRID_ALONE if it has no process grid */
    const Eigensolver *solver; /* the eigensolver to use if the grid has a BLACS context */
} Assignment;

/* Does the work on one assigned sector. All ranks of the assignment's grid call it together. */
typedef bool SectorWork(void *context, const Assignment *assignment, Error *error);

/* Collective. Calls `work` for each item on the ranks that it is assigned to. */
bool rank_groups_work(RankGroups *groups, const Comm *comm, const Monitor *monitor, SectorWork *work,
                      void *context, Error *error);

/* Collective. Frees the groups, their grids and the schedule. Afterwards `groups` may be given another
 * schedule. */
void rank_groups_close(RankGroups *groups);

/* The grid on which to diagonalise a matrix of this order. Every rank of a grid needs a block of the
 * block-cyclic distribution, so the block size may be reduced. A matrix that is too small even so is left to
 * the first rank, and an empty one to none: grid_has_me tells whether this rank takes part. */
Grid assignment_fit_grid(const Assignment *assignment, size_t order);

#endif
