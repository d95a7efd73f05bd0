/* The Hessian of the loss (minus the log pseudolikelihood), as one block for each site. A site's local field
 * is a sum of couplings times features, which are products of other spins (model/records/design.h). Element
 * (a, b) of the site's block is the sum over shots of feature a * feature b * curvature, where the curvature
 * is the second derivative of the loss by the site's local field. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_BLOCKS_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_BLOCKS_H

#include "engine/classical/chunk.h"

/* The number of doubles in all the blocks. */
double blocks_size(const Design *design);

/* The estimated core-seconds for summing the blocks over all shots. */
double blocks_work(const Design *design, const PackedShots *records);

/* The estimated core-seconds of one pass over all shots that sums only the loss and its gradient. */
double gradient_pass_work(const Design *design, const PackedShots *records);

/* The state for summing the blocks, one chunk of shots at a time. */
typedef struct {
    const Chunk *chunk;        /* the shots that are loaded at present */
    double *blocks;            /* the result: each site's block, one after another */
    double *weighted_features; /* scratch space for one site's features, scaled by the curvatures */

    /* The remaining members serve the sparse method, for shots in which most spins have their usual
     * (majority) sign. It sums only over the pairs of features that both have their unusual sign, for all
     * sites at once. */
    double *usual_signs;     /* the usual sign of each feature; NULL unless the sparse method is used */
    size_t padded_sites;     /* the number of sites, rounded up to whole SIMD vectors */
    double *shot_curvatures; /* each site's curvature in the current shot */
    /* At [pair * padded_sites + site]: the site's curvature, summed over the shots in which both features of
     * the pair have their unusual sign. */
    double *pair_sums;
    uint32_t *unusual_features; /* the features that have their unusual sign in the current shot */
} HessianBlocks;

/* Prepares to sum into `blocks`, by the dense or the sparse method, whichever is estimated to be faster for
 * the shots in `records`. */
bool hessian_blocks_open(HessianBlocks *self, const Chunk *chunk, const PackedShots *records, double *blocks,
                         Pool *pool, Error *error);

/* Adds the shots of the current chunk to the blocks. curvatures[site * chunk->length + shot] is the site's
 * curvature times the number of times that the shot occurred. */
void hessian_blocks_add(const HessianBlocks *self, const double *curvatures);

/* Completes the symmetric blocks, and copies the first row of each into `first_rows`. That row belongs to the
 * constant feature 1, so it holds the sum of curvature * feature for each of the site's features. */
void hessian_blocks_finish(const HessianBlocks *self, double *first_rows);

#endif
