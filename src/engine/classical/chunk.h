/* Some shots as arrays of +1 and -1, one for each feature of a design, and sums over them. */
#ifndef QIS_ENGINE_CLASSICAL_CHUNK_H
#define QIS_ENGINE_CLASSICAL_CHUNK_H

#include "engine/sparse/kernels/kernel.h"
#include "model/records/design.h"

typedef struct {
    const Design *design;
    const ShotLoops *loops;
    size_t room;   /* for shots */
    size_t length; /* of an array; the shots that fill it up have the weight 0 */
    double *weights;
    double *features; /* features x length */
    double *fields;   /* sites x length */
    uint64_t *bits;
    const double *couplings; /* of the slots */
    double *matrix;          /* the same, if the design is dense */
    double signs[256][8];    /* of each byte's bits */
} Chunk;

/* Check the pool afterwards. */
void chunk_open(Chunk *chunk, const Design *design, const ShotLoops *loops, Pool *pool);

void chunk_set_couplings(Chunk *chunk, const double *slots);

/* Takes up to `room` rows, a stride apart and below `end`, and finds their local fields. Returns the next. */
size_t chunk_load(Chunk *chunk, const Records *records, size_t first, size_t stride, size_t end);

static inline const double *chunk_spins(const Chunk *chunk, size_t site)
{
    return chunk->features + (1 + site) * chunk->length;
}

/* Sums of each site's array times each of its features are gathered in a table of this size. */
size_t chunk_table_size(const Design *design);
void chunk_add_sums(const Chunk *chunk, const double *of_sites, double *table);

/* In place, it becomes one number a slot. */
void chunk_table_to_slots(const Design *design, double *table);

#endif
