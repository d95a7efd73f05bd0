/* The Hessian of the pseudolikelihood, as one block for each site. Element (a, b) of a block is the sum
 * over shots of feature a * feature b * the second derivative of the site's loss by its local field. See
 * model/records/design.h for features. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_BLOCKS_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_BLOCKS_H

#include "engine/classical/chunk.h"

/* The number of doubles in all the blocks. */
double blocks_size(const Design *design);

/* Estimated core-seconds: for summing the blocks, and for a pass over the records without them. */
double blocks_work(const Design *design, const PackedShots *records);
double blocks_work_of_pass(const Design *design, const PackedShots *records);

typedef struct {
    const Chunk *chunk;
    double *blocks, *weighted;

    /* The sparse way, for records in which most spins have their usual sign: only pairs of features with
     * the unusual sign are summed, for all sites at once. */
    double *usual; /* the usual sign of each feature; NULL unless the sparse way is taken */
    size_t width;  /* the number of sites, rounded up to whole SIMD vectors */
    double *shot_curvatures, *pair_sums;
    uint32_t *unusual;
} HessianBlocks;

bool hessian_blocks_open(HessianBlocks *self, const Chunk *chunk, const PackedShots *records, double *blocks,
                         Pool *pool, Error *error);

/* Adds the shots of the current chunk. `curvatures` has the weighted second derivatives, as sites x shots. */
void hessian_blocks_add(const HessianBlocks *self, const double *curvatures);

/* Completes the symmetric blocks, and copies the first row of each into `first_rows`. */
void hessian_blocks_finish(const HessianBlocks *self, double *first_rows);

#endif
