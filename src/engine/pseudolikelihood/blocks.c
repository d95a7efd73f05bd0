/* Sums the blocks of the pseudolikelihood's Hessian. A site's block has a row and a column for each feature
 * (product of other spins) in its local field; their number is the site's degree. The dense method sums over
 * all pairs of features. The sparse method sums only over the pairs in which both features have their unusual
 * (minority) sign, and is used where it is faster. */
#include "engine/pseudolikelihood/blocks.h"

#include "base/vector.h"
#include "linalg/small.h"

/* The cost model, in seconds on a 2.5 GHz core with AVX2. */
static const double SITE_SECONDS = 3e-9, /* the loss of one site in one shot */
    PRODUCT_SECONDS = 7e-11,             /* a multiply-add in a matrix product */
    LOOP_SECONDS = 2e-10,                /* a multiply-add in a plain loop */
    ADDITION_SECONDS = 3e-10;            /* an addition to a number in memory */

/* With readout errors (screening.h), a slot takes this much more time in each shot, and the blocks take this
 * factor more. */
static const double SCREENING_SLOT_SECONDS = 3e-9, SCREENING_BLOCK_FACTOR = 3;

/* Up to this degree, a block is summed by plain loops, and above it by a BLAS matrix product. */
enum { MOST_LOOPED_DEGREE = 12 };
/* The usual (majority) sign of each spin is estimated from at most this many distinct shots. */
enum { SAMPLED_ROWS = 1024 };

double blocks_size(const Design *design)
{
    double size = 0;
    for (size_t site = 0; site < design->sites; site++)
        size += pow((double)design_degree(design, site), 2);
    return size;
}

static bool is_spin_down(const PackedShots *records, size_t site, size_t row)
{
    return packed_shots_bit(records, PLANE_MINUS, site, row);
}

static bool is_spin_mostly_down(const PackedShots *records, size_t site)
{
    size_t down_count = 0, sampled_count = 0;
    for (size_t row = 0; row < records->count; row += records->count / SAMPLED_ROWS + 1, sampled_count++)
        down_count += is_spin_down(records, site, row);
    return 2 * down_count > sampled_count;
}

/* Estimates the core-seconds for summing the blocks by the dense method. */
static double dense_method_work(const Design *design, const PackedShots *records)
{
    return (double)records->count * (records->readout ? SCREENING_BLOCK_FACTOR : 1) *
           (PRODUCT_SECONDS * blocks_size(design) + 3 * LOOP_SECONDS * (double)design_slot_count(design));
}

/* Estimates the core-seconds for summing the blocks by the sparse method, from a sample of the shots. It is
 * infinite where that method does not apply: if the design is not dense, or a feature has several spins. */
static double sparse_method_work(const Design *design, const PackedShots *records)
{
    double unusual_counts[SAMPLED_ROWS + 1] = {0};
    const size_t stride = records->count / SAMPLED_ROWS + 1, sampled = (records->count + stride - 1) / stride;
    if (records->readout || !design->is_dense || design->feature_count > 1 + design->sites)
        return INFINITY;
    for (size_t site = 0; site < design->sites; site++) {
        const bool usual = is_spin_mostly_down(records, site);
        for (size_t i = 0; i < sampled; i++)
            unusual_counts[i] += is_spin_down(records, site, i * stride) != usual;
    }
    const double twice_pairs = vector_dot(unusual_counts, unusual_counts, sampled) +
                               3 * vector_absolute_sum(unusual_counts, sampled);
    const double pairs = twice_pairs / 2 / (double)sampled + 8;
    return (double)records->count * pairs * ADDITION_SECONDS * (double)design->sites;
}

double blocks_work(const Design *design, const PackedShots *records)
{
    return fmin(dense_method_work(design, records), sparse_method_work(design, records));
}

double gradient_pass_work(const Design *design, const PackedShots *records)
{
    return (double)records->count *
           (SITE_SECONDS * (double)design->sites +
            (records->readout ? SCREENING_SLOT_SECONDS * (double)design_slot_count(design) : 0) +
            3 * (design->is_dense ? PRODUCT_SECONDS : LOOP_SECONDS) * (double)chunk_table_size(design));
}

/* The position of a pair of features in a packed lower triangle, for larger >= smaller. */
static size_t feature_pair_index(size_t larger, size_t smaller)
{
    return larger * (larger + 1) / 2 + smaller;
}

bool hessian_blocks_open(HessianBlocks *self, const Chunk *chunk, const PackedShots *records, double *blocks,
                         Pool *pool, Error *error)
{
    const Design *design = chunk->design;
    *self = (HessianBlocks){.chunk = chunk,
                            .blocks = blocks,
                            .padded_sites = (design->sites + DOUBLE_LANES - 1) / DOUBLE_LANES * DOUBLE_LANES};
    if (dense_method_work(design, records) <= sparse_method_work(design, records)) {
        self->weighted_features = ALLOC(pool, double, design_largest_degree(design) * chunk->capacity);
        return pool_check(pool, error);
    }
    self->usual_signs = ALLOC(pool, double, design->feature_count);
    self->unusual_features = ALLOC(pool, uint32_t, design->feature_count);
    self->shot_curvatures = ALLOC(pool, double, self->padded_sites);
    self->pair_sums = ALLOC(pool, double, feature_pair_index(design->feature_count, 0) * self->padded_sites);
    TRY(pool_check(pool, error));
    self->usual_signs[0] = -1; /* feature 0 is always +1, so this makes its sign unusual in every shot */
    for (size_t site = 0; site < design->sites; site++)
        self->usual_signs[1 + site] = is_spin_mostly_down(records, site) ? -1 : 1;
    return true;
}

/* For each shot of the chunk, adds all sites' curvatures to self->pair_sums of every pair of features that
 * both have their unusual sign. */
static void add_by_sparse_method(const HessianBlocks *self, const double *curvatures)
{
    const Chunk *chunk = self->chunk;
    for (size_t shot = 0; shot < chunk->length && chunk->weights[shot] != 0; shot++) {
        size_t count = 0;
        for (size_t site = 0; site < chunk->design->sites; site++)
            self->shot_curvatures[site] = curvatures[site * chunk->length + shot];
        for (uint32_t feature = 0; feature < chunk->design->feature_count; feature++) {
            self->unusual_features[count] = feature;
            count += (chunk->bits[feature * (chunk->capacity / 64) + shot / 64] >> shot % 64 & 1) !=
                     (self->usual_signs[feature] < 0);
        }
        for (size_t a = 0; a < count; a++)
            for (size_t b = 0; b <= a; b++)
                chunk->loops->add(self->pair_sums + feature_pair_index(self->unusual_features[a],
                                                                       self->unusual_features[b]) *
                                                        self->padded_sites,
                                  1, self->shot_curvatures, self->padded_sites);
    }
}

/* Adds the shots of the chunk to the block of one site. `curvature` holds, for each shot, the second
 * derivative of the loss by the site's local field. */
static void add_by_dense_method(const HessianBlocks *self, size_t site, const double *curvature,
                                double *block)
{
    const Chunk *chunk = self->chunk;
    const size_t degree = design_degree(chunk->design, site), length = chunk->length;
    const uint32_t *features = chunk->design->features + chunk->design->first_slot[site];
    const bool is_looped = degree <= MOST_LOOPED_DEGREE;
    double *weighted_features = self->weighted_features;
    for (size_t i = 0; !is_looped && i < length; i++)
        weighted_features[i] = sqrt(curvature[i]);
    for (size_t a = !is_looped; a < degree; a++)
        chunk->loops->multiply(weighted_features + a * length, is_looped ? curvature : weighted_features,
                               chunk->features + features[a] * length, length);
    if (!is_looped)
        small_add_gram(block, 1, weighted_features, degree, length);
    for (size_t a = 0; is_looped && a < degree; a++)
        for (size_t b = a + (a > 0); b < degree; b++)
            block[a * degree + b] += chunk->loops->dot(weighted_features + a * length,
                                                       chunk->features + features[b] * length, length);
}

void hessian_blocks_add(const HessianBlocks *self, const double *curvatures)
{
    const Design *design = self->chunk->design;
    double *block = self->blocks;
    if (self->usual_signs)
        add_by_sparse_method(self, curvatures);
    for (size_t site = 0; !self->usual_signs && site < design->sites; site++) {
        add_by_dense_method(self, site, curvatures + site * self->chunk->length, block);
        block += design_degree(design, site) * design_degree(design, site);
    }
}

/* Computes the element of a site's block for two features, from the sums of the sparse method. It uses
 * feature = (usual sign) * (1 - 2 x), where x is 1 in the shots in which the feature has the other sign, and
 * else 0. */
static double sparse_element(const HessianBlocks *self, size_t site, size_t smaller, size_t larger)
{
    const double *sums = self->pair_sums + site;
    return self->usual_signs[smaller] * self->usual_signs[larger] *
           (sums[0] - 2 * sums[feature_pair_index(smaller, 0) * self->padded_sites] -
            2 * sums[feature_pair_index(larger, 0) * self->padded_sites] +
            4 * sums[feature_pair_index(larger, smaller) * self->padded_sites]);
}

/* The square of every feature is 1, so all diagonal elements of a block are equal. */
void hessian_blocks_finish(const HessianBlocks *self, double *first_rows)
{
    const Design *design = self->chunk->design;
    double *block = self->blocks;
    for (size_t site = 0; site < design->sites; site++) {
        const size_t degree = design_degree(design, site);
        const uint32_t *features = design->features + design->first_slot[site];
        for (size_t a = 0; a < degree; a++)
            for (size_t b = a; b < degree; b++)
                block[b * degree + a] = block[a * degree + b] =
                    self->usual_signs ? sparse_element(self, site, features[a], features[b])
                                      : block[a == b ? 0 : a * degree + b];
        vector_copy(first_rows + design->first_slot[site], block, degree);
        block += degree * degree;
    }
}
