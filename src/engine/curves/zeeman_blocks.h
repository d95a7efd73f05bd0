/* A spin system with its Zeeman term, divided into blocks (symmetry sectors). The symmetry is that which
 * remains when some components of the magnetic moment couple to a field. */
#ifndef QIS_ENGINE_CURVES_ZEEMAN_BLOCKS_H
#define QIS_ENGINE_CURVES_ZEEMAN_BLOCKS_H

#include "engine/sector/block_store.h"
#include "model/curves/rotations.h"
#include "model/curves/spin_system.h"

/* The operators in `magnet` are, in order: the identity, the system's terms, and then the chosen components
 * of the total spin of each group of sites. The first group has the sites with a fixed g factor, and each of
 * its spins is multiplied by its g. Each free g factor has a further group. */
typedef struct {
    Pool pool;
    const SpinSystem *system;
    size_t component_count;
    int components[AXES]; /* the chosen components of the moment: 0, 1, 2 for x, y, z */
    Problem problem;      /* the system's problem, with the total spins added as terms */
    Magnet magnet;        /* the symmetry, the sectors and the operators (model/blocks/magnet.h) */
    BlockStore store;     /* a cache of the sectors' basis states and sparse matrices */
    /* Whether every operator is a combination of total Sz, the identity and one non-diagonal operator, the
     * pivot. The pivot's eigenvalues then give the energy levels for any parameters. */
    bool has_pivot;
    bool has_levels; /* whether the pivot's eigenvalues have been computed and sent to every rank */
} ZeemanBlocks;

/* The operators of blocks->magnet begin with the identity and the system's terms. This is the index of the
 * next one, where the components of the total spins begin. */
static inline size_t zeeman_first_moment(const ZeemanBlocks *blocks)
{
    return 1 + blocks->system->problem.count;
}

/* Whether the Hamiltonian's operators all commute, so that no eigenvectors are needed. */
static inline bool zeeman_commutes(const ZeemanBlocks *blocks)
{
    return blocks->has_pivot || blocks->magnet.is_diagonal;
}

/* Caches the ZeemanBlocks of one spin system. The symmetry depends on which components of the moment couple
 * to the field, so each set of components has its own blocks, built when first needed. */
typedef struct {
    const SpinSystem *system;
    bool uses_symmetry;
    ZeemanBlocks *by_components[OCTANTS]; /* the index sums 1 for x, 2 for y and 4 for z */
} ZeemanCache;

/* Finds the blocks for these components of the moment, and builds them if they are new. */
bool zeeman_cache_get(ZeemanCache *cache, unsigned components, Pool *pool, ZeemanBlocks **blocks,
                      Error *error);
void zeeman_cache_close(ZeemanCache *cache);

#endif
