/* The eigenvalues of a magnet's pivot operator in one block (see model/blocks/magnet.h). They do not depend
 * on the couplings, so they are found once and kept. */
#ifndef QIS_ENGINE_SECTOR_PIVOT_LEVELS_H
#define QIS_ENGINE_SECTOR_PIVOT_LEVELS_H

#include "engine/schedule/rank_groups.h"
#include "engine/sector/block_store.h"

/* Sets the `levels` of the block in the store. Only the grid's first rank gets their number as the block's
 * `order`; the others get 0. Collective over the assigned grid. */
bool block_store_pivot_levels(const Assignment *assignment, BlockStore *store, size_t number, Error *error);

#endif
