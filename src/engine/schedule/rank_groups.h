/* The ranks at work on the sectors that have been dealt to them. All calls are collective. */
#ifndef QIS_ENGINE_SCHEDULE_RANK_GROUPS_H
#define QIS_ENGINE_SCHEDULE_RANK_GROUPS_H

#include "engine/schedule/schedule.h"

typedef struct {
    SectorSchedule shares; /* the caller deals them */
    Comm group;
    Grid grid;
    bool has_grid;
} Crew;

/* A share, as the ranks of its grid see it. One rank alone has GRID_ALONE. */
typedef struct {
    size_t sector;
    const Grid *grid;
    const Eigensolver *solver; /* on a grid with a context */
} Assignment;

typedef bool SectorWork(void *context, const Assignment *assignment, Error *error);

bool crew_work(Crew *crew, const Comm *comm, const Monitor *monitor, SectorWork *work, void *context,
               Error *error);

/* It may then be dealt other shares. */
void crew_close(Crew *crew);

/* The grid on which to diagonalise a matrix of this order. Every rank of a grid needs a block of the matrix,
 * so the blocks may be made smaller. A matrix that is too small even so is left to the first rank, and an
 * empty one to none. */
Grid assignment_fit_grid(const Assignment *assignment, size_t order);

#endif
