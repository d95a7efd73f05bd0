/* The sectors' bases and matrices, made when they are first needed, and kept while they are small. */
#ifndef QIS_ENGINE_SECTOR_BLOCK_STORE_H
#define QIS_ENGINE_SECTOR_BLOCK_STORE_H

#include "model/blocks/magnet.h"

typedef struct {
    SectorBasis basis;
    Pool pool;
    SparseMatrix *matrices; /* of the first operators */
    size_t built;
    double bytes;

    /* Of the pivot; they are always kept */
    double *levels;
    size_t order;
} Block;

typedef struct {
    Pool pool;
    const Magnet *magnet;
    Block *blocks;
    double room; /* in bytes */
} BlockStore;

bool block_store_open(BlockStore *store, const Magnet *magnet, double room, Error *error);
void block_store_close(BlockStore *store);

/* Sees to the basis, and to the matrices of the first `count` operators. */
bool block_store_acquire(BlockStore *store, size_t sector, size_t count, Error *error);
void store_leave(BlockStore *store, size_t sector);

#endif
