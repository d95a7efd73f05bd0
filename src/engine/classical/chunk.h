/* A chunk of shots, unpacked from bits into arrays of +1 and -1 for vectorised loops, with the local field
 * on each site in each shot. There is one array for each feature (product of spins);
 * model/records/design.h defines features and slots. */
#ifndef QIS_ENGINE_CLASSICAL_CHUNK_H
#define QIS_ENGINE_CLASSICAL_CHUNK_H

#include "engine/sparse/kernels/kernel.h"
#include "model/records/design.h"

typedef struct {
    const Design *design;
    const ShotLoops *loops;
    size_t room;   /* the largest number of shots in a chunk */
    size_t length; /* the length of each array: the loaded shots, padded with shots of weight 0 */
    double *weights;
    double *features; /* features x length */
    double *fields;   /* the local fields, sites x length */
    /* The features in packed form, 64 shots to a word; a set bit means -1. */
    uint64_t *bits;
    const double *couplings; /* one for each slot */
    double *matrix;          /* the couplings as a sites x features matrix if the design is dense, or NULL */
    double signs[256][8];    /* a look-up table from a byte to its eight bits as +1 and -1 */
} Chunk;

/* Allocates the arrays. The caller must check the pool afterwards. */
void chunk_open(Chunk *chunk, const Design *design, const ShotLoops *loops, Pool *pool);

void chunk_set_couplings(Chunk *chunk, const double *slots);

/* Loads the rows first, first + stride, ... below `end`, as many as the chunk holds, and computes their
 * local fields. Returns the first row that was not loaded. */
size_t chunk_load(Chunk *chunk, const PackedShots *records, size_t first, size_t stride, size_t end);

static inline const double *chunk_spins(const Chunk *chunk, size_t site)
{
    return chunk->features + (1 + site) * chunk->length;
}

/* chunk_add_sums adds to `table`, for each site and each of its features, the sum over the shots of the
 * site's row of `per_site` (sites x length) times the feature. The table has chunk_table_size numbers. */
size_t chunk_table_size(const Design *design);
void chunk_add_sums(const Chunk *chunk, const double *per_site, double *table);

/* Compacts such a table, in place, to one number for each slot. */
void chunk_table_to_slots(const Design *design, double *table);

#endif
