/* A cache of the symmetry-adapted bases and the sparse matrices in the sectors of a Magnet, a spin problem
 * prepared for block diagonalisation (model/blocks/magnet.h). They are built when they are first needed, and
 * kept between evaluations as long as they fit into a budget of memory. */
#ifndef QIS_ENGINE_SECTOR_BLOCK_STORE_H
#define QIS_ENGINE_SECTOR_BLOCK_STORE_H

#include "model/blocks/magnet.h"

typedef struct {
    SectorBasis basis;
    Pool pool;
    SparseMatrix *matrices; /* the matrices of the magnet's first `built_count` operators */
    size_t built_count;
    double bytes; /* the estimated memory of the basis and the matrices */

    /* The `order` eigenvalues of the operator Magnet.pivot in this sector, or NULL until pivot_levels.h finds
     * them. They are kept even when the matrices are freed. */
    double *levels;
    size_t order;
} StoredBlock;

typedef struct {
    Pool pool;
    const Magnet *magnet;
    StoredBlock *blocks; /* one for each of the magnet's sectors */
    double room;         /* the bytes that are left of the memory budget; negative if it is exceeded */
} BlockStore;

bool block_store_open(BlockStore *store, const Magnet *magnet, double budget, Error *error);
void block_store_close(BlockStore *store);

/* Builds what is missing of a sector's basis and of the matrices of the first `count` operators. Releasing
 * the sector frees them again if the budget is exceeded. */
bool block_store_acquire(BlockStore *store, size_t sector, size_t count, Error *error);
void block_store_release(BlockStore *store, size_t sector);

#endif
