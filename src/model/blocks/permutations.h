/* Permutations of the sites that may leave some operators as they are. */
#ifndef QIS_MODEL_BLOCKS_PERMUTATIONS_H
#define QIS_MODEL_BLOCKS_PERMUTATIONS_H

#include "model/blocks/ladder.h"

typedef struct {
    int sites;
    int levels[MOST_BLOCK_SITES];
    size_t count;
    const Operator *operators;
} Invariants;

/* Lists some that keep the spins, and the sizes of the weights on each site and each pair. The work is
 * bounded. */
bool permutations_list(const Invariants *invariants, Pool *pool, Move **moves, size_t *count, Error *error);

bool invariants_hold(const Invariants *invariants, const Move *move);

#endif
