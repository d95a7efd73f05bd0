/* A backtracking search for the permutations of the sites that may leave a set of operators unchanged. */
#ifndef QIS_MODEL_BLOCKS_PERMUTATIONS_H
#define QIS_MODEL_BLOCKS_PERMUTATIONS_H

#include "model/blocks/operator_string.h"

typedef struct {
    int sites;
    int levels[MOST_BLOCK_SITES];
    size_t count;
    const SpinOperator *operators;
} OperatorSet;

/* Lists candidates: permutations that preserve the size of each spin, and the absolute weights on each
 * site and each pair of sites. The work is bounded, so the list may be incomplete. */
bool permutations_list(const OperatorSet *set, Pool *pool, Transformation **transforms, size_t *count,
                       Error *error);

bool operator_set_is_invariant(const OperatorSet *set, const Transformation *transform);

#endif
