#include "engine/curves/fixed_levels.h"

#include "base/vector.h"
#include "engine/sectors/eigenpairs.h"

static Block *block_of(const Chore *item)
{
    return &item->spectrum->mount->store.blocks[item->sector];
}

/* Diagonalises one sector. Its basis is not needed again, so the store is given no memory to cache it. */
static bool diagonalise_sector(void *context, const Assignment *assignment, Error *error)
{
    const Chore *item = &((const Labour *)context)->chores[assignment->sector];
    BlockStore *store = &item->spectrum->mount->store;
    const bool success = eigenpairs_of_pivot(assignment, store, item->sector, error);
    store_leave(store, item->sector);
    return success;
}

/* Stores every sector's energy levels on this rank. `orders` holds the number of levels in each sector. */
static bool store_levels(const Labour *schedule, const double *orders, const double *levels, Error *error)
{
    for (size_t i = 0; i < schedule->crew.shares.count; levels += (size_t)orders[i++]) {
        Mount *mount = schedule->chores[i].spectrum->mount;
        Block *block = block_of(&schedule->chores[i]);
        pool_drop(&mount->store.pool, block->levels);
        block->order = (size_t)orders[i];
        block->levels = pool_copy(&mount->store.pool, levels, block->order, sizeof *levels);
        mount->has_levels = true;
        TRY(pool_check(&mount->store.pool, error));
    }
    return true;
}

bool fixed_levels_compute(Labour *schedule, const Comm *comm, const Monitor *monitor, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = schedule->crew.shares.count;
    double *orders = TAKE(&scratch, double, count);
    TRY(comm_agree(comm, pool_check(&scratch, error), error) &&
        crew_work(&schedule->crew, comm, monitor, diagonalise_sector, schedule, error));
    for (size_t i = 0; i < count; i++)
        orders[i] = (double)block_of(&schedule->chores[i])->order;
    TRY(comm_sum(comm, orders, count, error));
    const size_t total = (size_t)vector_absolute_sum(orders, count);
    double *levels = TAKE(&scratch, double, total), *next = levels;
    TRY(comm_agree(comm, pool_check(&scratch, error), error));
    for (size_t i = 0; i < count; next += (size_t)orders[i++])
        if (block_of(&schedule->chores[i])->order)
            vector_copy(next, block_of(&schedule->chores[i])->levels, (size_t)orders[i]);
    return comm_sum(comm, levels, total, error) &&
           comm_agree(comm, store_levels(schedule, orders, levels, error), error);
}
