/* The eigenvalues of the pivot in one symmetry block. The pivot is the first operator of the Hamiltonian
 * without its constant and Zeeman parts (model/blocks/magnet.h). Its eigenvalues do not depend on the
 * couplings, so they are found once and kept. */
#ifndef QIS_ENGINE_SECTOR_PIVOT_LEVELS_H
#define QIS_ENGINE_SECTOR_PIVOT_LEVELS_H

#include "engine/schedule/rank_groups.h"
#include "engine/sector/block_store.h"

/* Diagonalises the pivot in block `number`, and keeps the eigenvalues as store->blocks[number].levels. That
 * block's `order` becomes the number of eigenvalues on the grid's first rank, and 0 on the other ranks.
 * Collective over the assigned grid. */
bool block_store_pivot_levels(const Assignment *assignment, BlockStore *store, size_t number, Error *error);

#endif
