#include "engine/curves/pivots.h"

#include "base/vector.h"
#include "engine/sectors/eigenpairs.h"

static Block *block_of(const Chore *chore)
{
    return &chore->spectrum->mount->store.blocks[chore->sector];
}

/* Its basis is not needed again, so the store has no room. */
static bool solve(void *context, const Assignment *assignment, Error *error)
{
    const Chore *chore = &((const Labour *)context)->chores[assignment->sector];
    BlockStore *store = &chore->spectrum->mount->store;
    const bool success = eigenpairs_of_pivot(assignment, store, chore->sector, error);
    store_leave(store, chore->sector);
    return success;
}

static bool take_levels(const Labour *labour, const double *orders, const double *levels, Error *error)
{
    for (size_t i = 0; i < labour->crew.shares.count; levels += (size_t)orders[i++]) {
        Mount *mount = labour->chores[i].spectrum->mount;
        Block *block = block_of(&labour->chores[i]);
        pool_drop(&mount->store.pool, block->levels);
        block->order = (size_t)orders[i];
        block->levels = pool_copy(&mount->store.pool, levels, block->order, sizeof *levels);
        mount->has_levels = true;
        TRY(pool_check(&mount->store.pool, error));
    }
    return true;
}

bool pivots_solve(Labour *labour, const Comm *comm, const Monitor *monitor, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = labour->crew.shares.count;
    double *orders = TAKE(&scratch, double, count);
    TRY(comm_agree(comm, pool_check(&scratch, error), error) &&
        crew_work(&labour->crew, comm, monitor, solve, labour, error));
    for (size_t i = 0; i < count; i++)
        orders[i] = (double)block_of(&labour->chores[i])->order;
    TRY(comm_sum(comm, orders, count, error));
    const size_t total = (size_t)vector_absolute_sum(orders, count);
    double *levels = TAKE(&scratch, double, total), *next = levels;
    TRY(comm_agree(comm, pool_check(&scratch, error), error));
    for (size_t i = 0; i < count; next += (size_t)orders[i++])
        if (block_of(&labour->chores[i])->order)
            vector_copy(next, block_of(&labour->chores[i])->levels, (size_t)orders[i]);
    return comm_sum(comm, levels, total, error) &&
           comm_agree(comm, take_levels(labour, orders, levels, error), error);
}
