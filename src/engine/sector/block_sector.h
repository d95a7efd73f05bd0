/* The back end of sector.h for spins of any size. A sector is a block of total Sz and of permutations
 * (model/blocks/sector.h), and the basic operators are a magnet's, as sparse matrices. */
#ifndef QIS_ENGINE_SECTOR_BLOCK_SECTOR_H
#define QIS_ENGINE_SECTOR_BLOCK_SECTOR_H

#include "engine/sector/block_store.h"
#include "engine/sector/sector.h"

/* Selecting a sector builds the matrices of the first `measured_count` operators, or finds them in the store.
 * `weights` are those of the active operators, and may be NULL if K is not built. Close the sector also if
 * this fails. */
bool block_sector_open(Sector *sector, BlockStore *store, const SparseLoops *loops, const double *weights,
                       size_t measured_count, Error *error);

/* Makes the magnet's pivot the only basic operator, number 0, of the selected sector. */
bool block_sector_use_pivot(Sector *sector, Error *error);

#endif
