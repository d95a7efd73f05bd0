/* A spin system with its Zeeman term, in the blocks of the symmetry that remains when some components of
 * its magnetic moment couple to a field. */
#ifndef QIS_ENGINE_CURVES_ZEEMAN_BLOCKS_H
#define QIS_ENGINE_CURVES_ZEEMAN_BLOCKS_H

#include "engine/sector/block_store.h"
#include "model/curves/rotations.h"
#include "model/curves/spin_system.h"

/* The magnet's operators are the identity, the system's terms, and then the chosen components of the total
 * spin of each set of sites. The first set has the sites with a fixed g factor, each spin multiplied by
 * its g. Each free g factor has a further set. */
typedef struct {
    Pool pool;
    const SpinSystem *system;
    size_t component_count;
    int components[AXES];
    Problem problem;
    Magnet magnet;
    BlockStore store;
    bool has_pivot;  /* the pivot's eigenvalues give those of every operator, for any parameters */
    bool has_levels; /* every rank has the pivot's eigenvalues */
} ZeemanBlocks;

static inline size_t zeeman_first_moment(const ZeemanBlocks *blocks)
{
    return 1 + blocks->system->problem.count;
}

/* Whether the Hamiltonian's operators all commute, so that no eigenvectors are needed. */
static inline bool zeeman_commutes(const ZeemanBlocks *blocks)
{
    return blocks->has_pivot || blocks->magnet.is_diagonal;
}

/* A spin system, with the blocks for each choice of components that has been needed so far. */
typedef struct {
    const SpinSystem *system;
    bool uses_symmetry;
    ZeemanBlocks *by_components[OCTANTS]; /* indexed by a bit for each component */
} ZeemanCache;

/* Finds the blocks for these components of the moment, and builds them if they are new. */
bool zeeman_cache_get(ZeemanCache *cache, unsigned components, Pool *pool, ZeemanBlocks **blocks,
                      Error *error);
void zeeman_cache_close(ZeemanCache *cache);

#endif
