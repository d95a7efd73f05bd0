#include "engine/schedule/rank_groups.h"

#include <math.h>

/* Returns the first rank of the group that `rank` is in, or -1 if it is in no group. */
static int group_of(const SectorSchedule *schedule, int rank)
{
    for (const ScheduledItem *item = schedule->items; item < schedule->items + schedule->count; item++)
        if (item->has_grid && rank >= item->first_rank && rank < item->first_rank + item->ranks)
            return item->first_rank;
    return -1;
}

/* Collective. Forms the groups and their process grids, unless that has been done or the schedule has no
 * groups. */
static bool open_grids(RankGroups *groups, const Comm *comm, Error *error)
{
    if (groups->has_grid || group_of(&groups->schedule, 0) < 0)
        return true;
    const int group = group_of(&groups->schedule, comm->rank);
    const GridShape shape = schedule_grid(&groups->schedule, group);
    groups->has_grid = true;
    return comm_agree(comm, comm_open_group(&groups->group, comm, group, error), error) &&
           comm_agree(comm, group < 0 || grid_open(&groups->grid, &groups->group, shape, error), error);
}

/* Works on this rank's items. Items that a group of ranks shares come before those of this rank alone, so
 * that no rank keeps its group waiting. */
static bool do_own_items(const RankGroups *groups, const Comm *comm, const Monitor *monitor, SectorWork *work,
                         void *context, Error *error)
{
    const Grid alone = GRID_ALONE;
    const SectorSchedule *schedule = &groups->schedule;
    double seconds = 0;
    for (int has_grid = 1; has_grid >= 0; has_grid--)
        for (const ScheduledItem *item = schedule->items; item < schedule->items + schedule->count; item++) {
            const int rank = comm->rank - item->first_rank;
            const Grid *grid = has_grid ? &groups->grid : &alone;
            if (item->has_grid != has_grid || rank < 0 || rank >= item->ranks || !grid_has_me(grid))
                continue;
            const Assignment assignment = {item->number, grid, schedule->solver};
            const bool proceeds = seconds == 0 || schedule->seconds < 1 ||
                                  monitor_proceeds(monitor, fmin(seconds / schedule->seconds, 1));
            TRY(comm_agree(&grid->comm, proceeds || INTERRUPTED(error), error) &&
                comm_agree(&grid->comm, work(context, &assignment, error), error));
            seconds += item->work / item->ranks;
        }
    return true;
}

bool rank_groups_work(RankGroups *groups, const Comm *comm, const Monitor *monitor, SectorWork *work,
                      void *context, Error *error)
{
    return open_grids(groups, comm, error) &&
           comm_agree(comm, do_own_items(groups, comm, monitor, work, context, error), error);
}

void rank_groups_close(RankGroups *groups)
{
    grid_close(&groups->grid);
    comm_close(&groups->group);
    pool_free(&groups->schedule.pool);
    *groups = (RankGroups){0};
}

Grid assignment_fit_grid(const Assignment *assignment, size_t order)
{
    Grid grid = *assignment->grid;
    while (grid.has_context && grid.shape.block > 2 &&
           (size_t)grid.shape.block * (size_t)grid.shape.columns > order)
        grid.shape.block /= 2;
    if (order > 0 && (!grid.has_context || (size_t)grid.shape.block * (size_t)grid.shape.columns <= order))
        return grid;
    grid = GRID_ALONE;
    grid.comm.size = order > 0 && comm_is_root(&assignment->grid->comm);
    return grid;
}
