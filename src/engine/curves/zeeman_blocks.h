/* A spin system with its Zeeman term, divided into blocks (symmetry sectors). The symmetry is that which
 * remains when some components of the magnetic moment couple to a field. */
#ifndef QIS_ENGINE_CURVES_ZEEMAN_BLOCKS_H
#define QIS_ENGINE_CURVES_ZEEMAN_BLOCKS_H

#include "engine/sector/block_store.h"
#include "model/curves/rotations.h"
#include "model/curves/spin_system.h"

/* The operators in `magnet` are, in order: the identity, the system's terms, and then groups of the chosen
 * components of the sum of g . S over the sites. The first group has what is fixed of the g tensors. Each
 * free g factor has a further group, the derivative of that sum by it. */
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
    bool commutes;   /* whether all operators commute, so that no eigenvectors are needed */
    bool has_levels; /* whether the pivot's eigenvalues have been computed and sent to every rank */
} ZeemanBlocks;

/* The operators of blocks->magnet begin with the identity and the system's terms. This is the index of the
 * next one, where the components of the total spins begin. */
static inline size_t zeeman_first_moment(const ZeemanBlocks *blocks)
{
    return 1 + blocks->system->problem.count;
}

/* The value of total Sz in a sector, if that is conserved. */
static inline double zeeman_sector_sz(const ZeemanBlocks *blocks, size_t sector)
{
    return blocks->magnet.symmetry.top_charge / 2.0 - blocks->magnet.sectors[sector].charge;
}

/* Whether a spin flip is among the symmetries. Half of the sectors for which one sector stands then have the
 * opposite Sz. */
bool zeeman_has_spin_flip(const ZeemanBlocks *blocks);

/* In place of a set of components: all three, in a single block with eigenvectors, so that the moment's
 * matrix elements between any two levels can be found. */
enum { WHOLE_SPACE = OCTANTS };

/* Caches the ZeemanBlocks of one spin system. The symmetry depends on which components of the moment couple
 * to the field, so each set of components has its own blocks, built when first needed. */
typedef struct {
    const SpinSystem *system;
    bool uses_symmetry;
    /* The index sums 1 for x, 2 for y and 4 for z, or is WHOLE_SPACE. */
    ZeemanBlocks *by_components[WHOLE_SPACE + 1];
} ZeemanCache;

/* Finds the blocks for these components of the moment, and builds them if they are new. */
bool zeeman_cache_get(ZeemanCache *cache, unsigned components, Pool *pool, ZeemanBlocks **blocks,
                      Error *error);
void zeeman_cache_close(ZeemanCache *cache);

#endif
