#include "engine/schedule/rank_groups.h"

#include <math.h>

static bool open_grids(Crew *crew, const Comm *comm, Error *error)
{
    if (crew->has_grid || schedule_group_of(&crew->shares, 0) < 0)
        return true;
    const int group = schedule_group_of(&crew->shares, comm->rank);
    crew->has_grid = true;
    return comm_agree(comm, comm_open_group(&crew->group, comm, group, error), error) &&
           comm_agree(comm,
                      group < 0 ||
                          grid_open(&crew->grid, &crew->group, schedule_grid(&crew->shares, group), error),
                      error);
}

/* The groups' sectors come first, so that no rank keeps a group waiting. */
static bool work_own(const Crew *crew, const Comm *comm, const Monitor *monitor, SectorWork *work,
                     void *context, Error *error)
{
    const Grid alone = GRID_ALONE;
    const SectorSchedule *shares = &crew->shares;
    double seconds = 0;
    for (int has_grid = 1; has_grid >= 0; has_grid--)
        for (const ScheduledItem *share = shares->shares; share < shares->shares + shares->count; share++) {
            const int rank = comm->rank - share->first_rank;
            const Grid *grid = has_grid ? &crew->grid : &alone;
            if (share->has_grid != has_grid || rank < 0 || rank >= share->ranks || !grid_has_me(grid))
                continue;
            TRY(comm_agree(&grid->comm,
                           seconds == 0 || shares->seconds < 1 ||
                               monitor_proceeds(monitor, fmin(seconds / shares->seconds, 1)) ||
                               INTERRUPTED(error),
                           error) &&
                comm_agree(&grid->comm,
                           work(context, &(Assignment){share->sector, grid, shares->solver}, error), error));
            seconds += share->work / share->ranks;
        }
    return true;
}

bool crew_work(Crew *crew, const Comm *comm, const Monitor *monitor, SectorWork *work, void *context,
               Error *error)
{
    return open_grids(crew, comm, error) &&
           comm_agree(comm, work_own(crew, comm, monitor, work, context, error), error);
}

void crew_close(Crew *crew)
{
    grid_close(&crew->grid);
    comm_close(&crew->group);
    pool_free(&crew->shares.pool);
    *crew = (Crew){0};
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
