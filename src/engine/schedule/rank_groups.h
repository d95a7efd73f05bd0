/* Carries out a schedule: forms the groups of ranks and their process grids, and has each do its work
 * items. */
#ifndef QIS_ENGINE_SCHEDULE_RANK_GROUPS_H
#define QIS_ENGINE_SCHEDULE_RANK_GROUPS_H

#include "engine/schedule/schedule.h"

typedef struct {
    SectorSchedule schedule; /* the caller fills it in */
    Comm group;
    Grid grid;
    bool has_grid;
} RankGroups;

/* A work item, as the ranks that do it see it. A single rank has GRID_ALONE. */
typedef struct {
    size_t sector;
    const Grid *grid;
    const Eigensolver *solver; /* for a grid with a BLACS context */
} Assignment;

typedef bool SectorWork(void *context, const Assignment *assignment, Error *error);

/* Collective. Calls `work` for each item on the ranks that it is assigned to. */
bool rank_groups_work(RankGroups *groups, const Comm *comm, const Monitor *monitor, SectorWork *work,
                      void *context, Error *error);

/* Collective. Afterwards the groups may be given another schedule. */
void rank_groups_close(RankGroups *groups);

/* The grid on which to diagonalise a matrix of this order. Every rank of a grid needs a block of the matrix,
 * so the blocks may be made smaller. A matrix that is too small even so is left to the first rank, and an
 * empty one to none. */
Grid assignment_fit_grid(const Assignment *assignment, size_t order);

#endif
