#include "engine/sector/pivot_levels.h"

#include "base/vector.h"
#include "engine/algorithms/eigensystem.h"
#include "engine/sector/block_sector.h"

/* Sets `levels` to the eigenvalues of the sector's basic operator 0, which block_sector_use_pivot has made
 * the pivot (see pivot_levels.h). */
static bool solve_pivot(const Assignment *assignment, Sector *sector, double *levels, Error *error)
{
    static const double one = 1;
    Eigensystem eigen = {.sector = sector,
                         .grid = assignment_fit_grid(assignment, sector->order),
                         .solver = assignment->solver};
    if (!grid_has_me(&eigen.grid))
        return true;
    const bool success = eigensystem_solve(&eigen, (LinearCombination){0, 1, &one}, false, error);
    if (success)
        vector_copy(levels, eigen.levels, sector->order);
    pool_free(&eigen.pool);
    return success;
}

bool block_store_pivot_levels(const Assignment *assignment, BlockStore *store, size_t number, Error *error)
{
    const Comm *comm = &assignment->grid->comm;
    AT_SCOPE_END(sector_close) Sector sector;
    const bool is_built = block_sector_open(&sector, store, NULL, NULL, 0, error) &&
                          sector_select(&sector, number, error) && block_sector_use_pivot(&sector, error);
    double *levels = ALLOC(&store->pool, double, sector.order);
    TRY(comm_agree(comm, is_built && pool_check(&store->pool, error), error) &&
        comm_agree(comm, solve_pivot(assignment, &sector, levels, error), error));
    store->blocks[number].levels = levels;
    store->blocks[number].order = comm_is_root(comm) ? sector.order : 0;
    return true;
}
