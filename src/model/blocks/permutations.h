/* A backtracking search for the permutations of the sites that may leave a set of operators unchanged. */
#ifndef QIS_MODEL_BLOCKS_PERMUTATIONS_H
#define QIS_MODEL_BLOCKS_PERMUTATIONS_H

#include "model/blocks/operator_string.h"

/* The operators whose common symmetry is sought, and the spins on which they act. */
typedef struct {
    int sites;                    /* the number of sites */
    int levels[MOST_BLOCK_SITES]; /* 2 S + 1 for each site */
    size_t count;                 /* the number of operators */
    const SpinOperator *operators;
} OperatorSet;

/* Lists the permutations that are candidates for a symmetry: they preserve the size of each spin, and the
 * absolute values of the couplings on each site and each pair of sites. The search takes a limited number of
 * steps, so the list may be incomplete. */
bool permutations_list(const OperatorSet *set, Pool *pool, Transformation **transforms, size_t *count,
                       Error *error);

bool operator_set_is_invariant(const OperatorSet *set, const Transformation *transform);

#endif
