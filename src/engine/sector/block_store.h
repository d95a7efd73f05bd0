/* A cache of the symmetry-adapted bases and the sparse matrices in the sectors of a Magnet, a spin problem
 * prepared for block diagonalisation (model/blocks/magnet.h). They are built when they are first needed, and
 * kept between evaluations as long as they fit into a budget of memory. */
#ifndef QIS_ENGINE_SECTOR_BLOCK_STORE_H
#define QIS_ENGINE_SECTOR_BLOCK_STORE_H

#include "model/blocks/magnet.h"

/* What the cache holds of one sector. */
typedef struct {
    SectorBasis basis;
    Pool pool;
    SparseMatrix *matrices; /* matrices[o] is the magnet's operator o in this sector, for o < built_count */
    size_t built_count;
    double bytes; /* the estimated memory of the basis and the matrices */

    /* The eigenvalues in this sector of the pivot, the first operator of the Hamiltonian without its constant
     * and Zeeman parts. NULL until block_store_pivot_levels finds them. They are kept even when the matrices
     * are freed. */
    double *levels;
    size_t order; /* the number of `levels`; 0 except on the first of the ranks that found them */
} StoredBlock;

typedef struct {
    Pool pool;
    const Magnet *magnet;
    StoredBlock *blocks; /* one for each of the magnet's sectors */
    double room;         /* the bytes that are left of the memory budget; negative if it is exceeded */
} BlockStore;

/* Opens an empty cache, which may keep up to `budget` bytes. */
bool block_store_open(BlockStore *store, const Magnet *magnet, double budget, Error *error);
void block_store_close(BlockStore *store);

/* Makes sure that a sector's basis and the matrices of the first `count` operators are built.
 * block_store_release frees them again if the store is over its budget, and otherwise keeps them. */
bool block_store_acquire(BlockStore *store, size_t sector, size_t count, Error *error);
void block_store_release(BlockStore *store, size_t sector);

#endif
