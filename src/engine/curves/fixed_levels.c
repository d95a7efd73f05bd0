#include "engine/curves/fixed_levels.h"

#include "base/vector.h"
#include "engine/sector/pivot_levels.h"

static StoredBlock *stored_block_of(const CurveWorkItem *item)
{
    return &item->spectrum->blocks->store.blocks[item->sector];
}

/* Finds the eigenvalues of the fixed operator (the pivot of model/blocks/magnet.h) in one symmetry sector.
 * The sector's basis states are not needed again, so they are freed. */
static bool diagonalise_sector(void *context, const Assignment *assignment, Error *error)
{
    const CurveWorkItem *item = &((const CurveSchedule *)context)->items[assignment->sector];
    BlockStore *store = &item->spectrum->blocks->store;
    const bool success = block_store_pivot_levels(assignment, store, item->sector, error);
    block_store_release(store, item->sector);
    return success;
}

/* Stores every sector's energy levels on this rank. `levels` holds them sector after sector, with
 * level_counts[i] for sector i. */
static bool store_levels(const CurveSchedule *schedule, const double *level_counts, const double *levels,
                         Error *error)
{
    for (size_t i = 0; i < schedule->groups.schedule.count; levels += (size_t)level_counts[i++]) {
        ZeemanBlocks *blocks = schedule->items[i].spectrum->blocks;
        StoredBlock *block = stored_block_of(&schedule->items[i]);
        pool_drop(&blocks->store.pool, block->levels);
        block->order = (size_t)level_counts[i];
        block->levels = pool_copy(&blocks->store.pool, levels, block->order, sizeof *levels);
        blocks->has_levels = true;
        TRY(pool_check(&blocks->store.pool, error));
    }
    return true;
}

bool fixed_levels_compute(CurveSchedule *schedule, const Comm *comm, const Monitor *monitor, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = schedule->groups.schedule.count;
    double *level_counts = ALLOC(&scratch, double, count);
    TRY(comm_agree(comm, pool_check(&scratch, error), error) &&
        rank_groups_work(&schedule->groups, comm, monitor, diagonalise_sector, schedule, error));
    for (size_t i = 0; i < count; i++)
        level_counts[i] = (double)stored_block_of(&schedule->items[i])->order;
    TRY(comm_sum(comm, level_counts, count, error));
    const size_t total = (size_t)vector_absolute_sum(level_counts, count);
    double *levels = ALLOC(&scratch, double, total), *next = levels;
    TRY(comm_agree(comm, pool_check(&scratch, error), error));
    for (size_t i = 0; i < count; next += (size_t)level_counts[i++])
        if (stored_block_of(&schedule->items[i])->order)
            vector_copy(next, stored_block_of(&schedule->items[i])->levels, (size_t)level_counts[i]);
    return comm_sum(comm, levels, total, error) &&
           comm_agree(comm, store_levels(schedule, level_counts, levels, error), error);
}
