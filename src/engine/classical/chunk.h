/* A chunk of shots (measured configurations of all spins), unpacked from bits into arrays of +1 and -1 for
 * vectorised loops, with the local field on each site in each shot. There is one array for each feature,
 * which is the constant 1, a spin or a product of spins. A slot is a pair of a site and a feature that enters
 * its local field; see model/records/design.h. */
#ifndef QIS_ENGINE_CLASSICAL_CHUNK_H
#define QIS_ENGINE_CLASSICAL_CHUNK_H

#include "engine/sparse/kernels/kernel.h"
#include "model/records/design.h"

typedef struct {
    const Design *design;
    const ShotLoops *loops; /* the SIMD inner loops */
    size_t capacity;        /* the largest number of shots in a chunk */
    size_t length;          /* the length of each array: the loaded shots, padded with shots of weight 0 */
    double *weights;        /* how often each shot occurred */
    double *features;       /* the value, +1 or -1, of feature f in shot i, at [f * length + i] */
    double *fields;         /* the local field on site s in shot i, at [s * length + i] */
    /* If the caller sets these readout errors, one for each site, the features are made of corrected spins,
     * and the local fields are not computed. */
    const ReadoutError *readout;
    /* The features in packed form, 64 shots to a word; a set bit means -1. */
    uint64_t *bits;
    const double *couplings; /* the coupling of each slot */
    double *coupling_matrix; /* the couplings as a sites x features matrix if the design is dense, or NULL */
    double byte_signs[256][8]; /* a look-up table from a byte to its eight bits as +1 and -1 */
} Chunk;

/* Allocates the arrays. The caller must check the pool afterwards. */
void chunk_open(Chunk *chunk, const Design *design, const ShotLoops *loops, Pool *pool);

/* Sets the couplings, one for each slot, from which chunk_load computes the local fields. The array must stay
 * valid while the chunk uses it. */
void chunk_set_couplings(Chunk *chunk, const double *slot_couplings);

/* Loads the shots number first, first + stride, ... below `end` from `records`, as many as the chunk holds,
 * and computes their local fields. Returns the number of the first shot that was not loaded. */
size_t chunk_load(Chunk *chunk, const PackedShots *records, size_t first, size_t stride, size_t end);

/* Returns the value, +1 or -1, of one site's spin in each loaded shot. */
static inline const double *chunk_spins(const Chunk *chunk, size_t site)
{
    return chunk->features + (1 + site) * chunk->length;
}

/* The number of doubles in a table for chunk_add_sums: sites x features if the design is dense, and otherwise
 * one for each slot. */
size_t chunk_table_size(const Design *design);

/* For each site s and each of its features f, adds to `table` the sum over the shots i of
 * per_site[s * length + i] * (f in shot i). */
void chunk_add_sums(const Chunk *chunk, const double *per_site, double *table);

/* Compacts a table from chunk_add_sums, in place, to one number for each slot. */
void chunk_table_to_slots(const Design *design, double *table);

#endif
