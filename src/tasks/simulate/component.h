/* A part of a Hamiltonian that no term ties to the rest, and the chances of its outcomes in some bases. */
#ifndef QIS_TASKS_SIMULATE_COMPONENT_H
#define QIS_TASKS_SIMULATE_COMPONENT_H

#include "engine/engine.h"

enum { MOST_QUANTUM_SITES = 13, MOST_CLASSICAL_SITES = 24 };

typedef struct {
    int size;
    int64_t sites[MOST_CLASSICAL_SITES]; /* the user's numbers */
    TermList products;                   /* one a term, on the block's own places */
    double *lambda;
    bool is_diagonal;
} Block;

/* Finds them for all sites below `sites`, and refuses one that is too large. */
bool block_split(const Problem *problem, size_t sites, Pool *pool, Block **blocks, size_t *count,
                 Error *error);

/* `letters` has a row of the block's size for each basis, and `chances` gets one of 2^size. Bit i of an
 * outcome is the eigenvalue -1 on the block's site i. They are not normalised. */
bool block_chances(const Block *block, const char *letters, size_t bases, double *chances, Error *error);

#endif
