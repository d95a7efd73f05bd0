/* The implementation of sector.h for spins of any size. A sector is a block of total Sz and of permutations
 * (model/blocks/sector.h). The basic operators are those of a Magnet, a spin problem prepared for such blocks
 * (model/blocks/magnet.h), and are stored as sparse matrices. */
#ifndef QIS_ENGINE_SECTOR_BLOCK_SECTOR_H
#define QIS_ENGINE_SECTOR_BLOCK_SECTOR_H

#include "engine/sector/block_store.h"
#include "engine/sector/sector.h"

/* Opens a Sector on the store's blocks. Selecting a block then builds the matrices of the magnet's first
 * `measured_count` operators, unless the store has them already. weights[o] is the coefficient of operator o
 * in K = -beta H; `weights` may be NULL if K is never built. The caller must close the sector even if this
 * fails. */
bool block_sector_open(Sector *sector, BlockStore *store, const SparseLoops *loops, const double *weights,
                       size_t measured_count, Error *error);

/* Makes the pivot the only basic operator, number 0, of the selected sector, so that the pivot can be
 * diagonalised by itself. The pivot is the first operator of K without its constant and Zeeman parts
 * (model/blocks/magnet.h). */
bool block_sector_use_pivot(Sector *sector, Error *error);

#endif
