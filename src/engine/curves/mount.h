/* A specimen in the blocks of the symmetry that is left by some components of its moment. */
#ifndef QIS_ENGINE_CURVES_MOUNT_H
#define QIS_ENGINE_CURVES_MOUNT_H

#include "engine/sector/block_store.h"
#include "model/curves/rotations.h"
#include "model/curves/specimen.h"

/* The magnet's operators are the identity, the specimen's terms, and then each component of each part of the
 * spin: first that of the sites with a fixed g, times that, and then that of each free g. */
typedef struct {
    Pool pool;
    const Specimen *specimen;
    size_t component_count;
    int components[AXES];
    Problem problem;
    Magnet magnet;
    BlockStore store;
    bool has_pivot;  /* whose levels give those of every operator, whatever the parameters */
    bool has_levels; /* every rank has those */
} Mount;

static inline size_t mount_first_moment(const Mount *mount)
{
    return 1 + mount->specimen->problem.count;
}

/* Whether all its operators that matter commute. */
static inline bool mount_commutes(const Mount *mount)
{
    return mount->has_pivot || mount->magnet.is_diagonal;
}

/* A specimen with the mounts that it has needed so far. */
typedef struct {
    const Specimen *specimen;
    bool uses_symmetry;
    Mount *mounts[OCTANTS]; /* by a bit for each component */
} Subject;

bool subject_mount(Subject *subject, unsigned components, Pool *pool, Mount **mount, Error *error);
void subject_close(Subject *subject);

#endif
