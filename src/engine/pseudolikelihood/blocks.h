/* The pseudolikelihood's Hessian, which is a sum of one block for each site: its curvature times two
 * features. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_BLOCKS_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_BLOCKS_H

#include "engine/classical/chunk.h"

/* In numbers. */
double blocks_size(const Design *design);

/* Core-seconds for them, and for a pass without them. */
double blocks_work(const Design *design, const Records *records);
double blocks_work_of_pass(const Design *design, const Records *records);

typedef struct {
    Pool pool;
    const Chunk *chunk;
    double *blocks, *weighted;

    /* Where most spins have their usual sign, only the pairs that do not are summed, for all sites at once.
     */
    double *usual; /* of each feature; NULL for the plain way */
    size_t width;  /* the sites, rounded up */
    double *of_shot, *of_pairs;
    uint32_t *unusual;
} BlockSums;

bool blocks_open(BlockSums *self, const Chunk *chunk, const Records *records, double *blocks, Error *error);

/* Of the chunk's shots. */
void blocks_add(const BlockSums *self, const double *curvatures);

/* Completes the blocks, and copies the first row of each. */
void blocks_finish(const BlockSums *self, double *first_rows);
void blocks_free(BlockSums *self);

#endif
