#include "engine/sector/block_store.h"

bool block_store_open(BlockStore *store, const Magnet *magnet, double budget, Error *error)
{
    *store = (BlockStore){.magnet = magnet, .room = budget};
    store->blocks = ALLOC(&store->pool, StoredBlock, magnet->sector_count);
    return pool_check(&store->pool, error);
}

/* Frees a block's basis and matrices, but keeps its eigenvalues. */
static void free_matrices(BlockStore *store, StoredBlock *block)
{
    basis_free(&block->basis);
    pool_free(&block->pool);
    store->room += block->bytes;
    *block = (StoredBlock){.levels = block->levels, .order = block->order};
}

void block_store_close(BlockStore *store)
{
    for (size_t sector = 0; store->blocks && sector < store->magnet->sector_count; sector++)
        free_matrices(store, &store->blocks[sector]);
    pool_free(&store->pool);
}

/* Builds what is missing of a sector's basis and first `count` matrices, and updates the block's `bytes`. */
static bool build_matrices(BlockStore *store, size_t sector, size_t count, Error *error)
{
    const Magnet *magnet = store->magnet;
    StoredBlock *block = &store->blocks[sector];
    if (!block->matrices) {
        block->matrices = ALLOC(&block->pool, SparseMatrix, magnet->count);
        TRY(pool_check(&block->pool, error) &&
            basis_open(&block->basis, &magnet->symmetry, &magnet->sectors[sector], error));
        block->bytes = magnet->sectors[sector].states * sizeof(struct OrbitMember) +
                       (double)block->basis.rows * (sizeof(struct Orbit) + sizeof(struct Representative));
    }
    for (; block->built_count < count; block->built_count++) {
        SparseMatrix *matrix = &block->matrices[block->built_count];
        TRY(sparse_build(matrix, &magnet->operators[block->built_count], &block->basis, &block->pool, error));
        block->bytes += 8 * (double)matrix->rows + 30 * (double)matrix->start[matrix->rows] + 400;
    }
    return true;
}

bool block_store_acquire(BlockStore *store, size_t sector, size_t count, Error *error)
{
    StoredBlock *block = &store->blocks[sector];
    store->room += block->bytes;
    const bool success = build_matrices(store, sector, count, error);
    store->room -= block->bytes;
    if (!success)
        free_matrices(store, block);
    return success;
}

void block_store_release(BlockStore *store, size_t sector)
{
    if (store->room < 0)
        free_matrices(store, &store->blocks[sector]);
}
