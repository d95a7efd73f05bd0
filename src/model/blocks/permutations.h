/* Permutations of the sites that may leave some operators as they are. */
#ifndef QIS_MODEL_BLOCKS_PERMUTATIONS_H
#define QIS_MODEL_BLOCKS_PERMUTATIONS_H

#include "model/blocks/operator_string.h"

typedef struct {
    int sites;
    int levels[MOST_BLOCK_SITES];
    size_t count;
    const SpinOperator *operators;
} OperatorSet;

/* Lists some that keep the spins, and the sizes of the weights on each site and each pair. The work is
 * bounded. */
bool permutations_list(const OperatorSet *set, Pool *pool, Transformation **transforms, size_t *count,
                       Error *error);

bool operator_set_is_invariant(const OperatorSet *set, const Transformation *transform);

#endif
