#include "engine/pseudolikelihood/blocks.h"

#include "base/vector.h"
#include "linalg/small.h"

/* Seconds on the reference core for: one site of one shot; a multiply-add in a matrix product; a
 * multiply-add in a plain loop; and an addition to memory. */
static const double SITE_SECONDS = 3e-9, PRODUCT_SECONDS = 7e-11, LOOP_SECONDS = 2e-10,
                    ADDITION_SECONDS = 3e-10;

enum { MOST_LOOPED_DEGREE = 12, SAMPLED_ROWS = 1024 };

double blocks_size(const Design *design)
{
    double size = 0;
    for (size_t site = 0; site < design->sites; site++)
        size += pow((double)design_degree(design, site), 2);
    return size;
}

static bool bit_at(const PackedShots *records, size_t site, size_t row)
{
    return records->planes[PLANE_MINUS][site * records->words + row / 64] >> row % 64 & 1;
}

static bool is_mostly_minus(const PackedShots *records, size_t site)
{
    size_t minus = 0, all = 0;
    for (size_t row = 0; row < records->count; row += records->count / SAMPLED_ROWS + 1, all++)
        minus += bit_at(records, site, row);
    return 2 * minus > all;
}

static double dense_work(const Design *design, const PackedShots *records)
{
    return (double)records->count *
           (PRODUCT_SECONDS * blocks_size(design) + 3 * LOOP_SECONDS * (double)design_slots(design));
}

static double sparse_work(const Design *design, const PackedShots *records)
{
    double unusual[SAMPLED_ROWS + 1] = {0};
    const size_t stride = records->count / SAMPLED_ROWS + 1, sampled = (records->count + stride - 1) / stride;
    if (!design->is_dense || design->feature_count > 1 + design->sites)
        return INFINITY;
    for (size_t site = 0; site < design->sites; site++) {
        const bool usual = is_mostly_minus(records, site);
        for (size_t i = 0; i < sampled; i++)
            unusual[i] += bit_at(records, site, i * stride) != usual;
    }
    const double twice_pairs =
        vector_dot(unusual, unusual, sampled) + 3 * vector_absolute_sum(unusual, sampled);
    const double pairs = twice_pairs / 2 / (double)sampled + 8;
    return (double)records->count * pairs * ADDITION_SECONDS * (double)design->sites;
}

double blocks_work(const Design *design, const PackedShots *records)
{
    return fmin(dense_work(design, records), sparse_work(design, records));
}

double blocks_work_of_pass(const Design *design, const PackedShots *records)
{
    return (double)records->count *
           (SITE_SECONDS * (double)design->sites +
            3 * (design->is_dense ? PRODUCT_SECONDS : LOOP_SECONDS) * (double)chunk_table_size(design));
}

static size_t pair_index(size_t larger, size_t smaller)
{
    return larger * (larger + 1) / 2 + smaller;
}

bool hessian_blocks_open(HessianBlocks *self, const Chunk *chunk, const PackedShots *records, double *blocks,
                         Pool *pool, Error *error)
{
    const Design *design = chunk->design;
    *self = (HessianBlocks){.chunk = chunk,
                            .blocks = blocks,
                            .width = (design->sites + DOUBLE_LANES - 1) / DOUBLE_LANES * DOUBLE_LANES};
    if (dense_work(design, records) <= sparse_work(design, records)) {
        size_t widest = 0;
        for (size_t site = 0; site < design->sites; site++)
            widest = size_max(widest, design_degree(design, site));
        self->weighted = ALLOC(pool, double, widest * chunk->room);
        return pool_check(pool, error);
    }
    self->usual = ALLOC(pool, double, design->feature_count);
    self->unusual = ALLOC(pool, uint32_t, design->feature_count);
    self->shot_curvatures = ALLOC(pool, double, self->width);
    self->pair_sums = ALLOC(pool, double, pair_index(design->feature_count, 0) * self->width);
    TRY(pool_check(pool, error));
    self->usual[0] = -1; /* so that the constant feature always counts as unusual */
    for (size_t site = 0; site < design->sites; site++)
        self->usual[1 + site] = is_mostly_minus(records, site) ? -1 : 1;
    return true;
}

static void add_sparse(const HessianBlocks *self, const double *curvatures)
{
    const Chunk *chunk = self->chunk;
    for (size_t shot = 0; shot < chunk->length && chunk->weights[shot] != 0; shot++) {
        size_t count = 0;
        for (size_t site = 0; site < chunk->design->sites; site++)
            self->shot_curvatures[site] = curvatures[site * chunk->length + shot];
        for (uint32_t feature = 0; feature < chunk->design->feature_count; feature++) {
            self->unusual[count] = feature;
            count += (chunk->bits[feature * (chunk->room / 64) + shot / 64] >> shot % 64 & 1) !=
                     (self->usual[feature] < 0);
        }
        for (size_t a = 0; a < count; a++)
            for (size_t b = 0; b <= a; b++)
                chunk->loops->add(self->pair_sums +
                                      pair_index(self->unusual[a], self->unusual[b]) * self->width,
                                  1, self->shot_curvatures, self->width);
    }
}

static void add_block(const HessianBlocks *self, size_t site, const double *curvature, double *block)
{
    const Chunk *chunk = self->chunk;
    const size_t degree = design_degree(chunk->design, site), length = chunk->length;
    const uint32_t *features = chunk->design->features + chunk->design->first[site];
    const bool is_looped = degree <= MOST_LOOPED_DEGREE;
    double *weighted = self->weighted;
    for (size_t i = 0; !is_looped && i < length; i++)
        weighted[i] = sqrt(curvature[i]);
    for (size_t a = !is_looped; a < degree; a++)
        chunk->loops->multiply(weighted + a * length, is_looped ? curvature : weighted,
                               chunk->features + features[a] * length, length);
    if (!is_looped)
        small_add_gram(block, 1, weighted, degree, length);
    for (size_t a = 0; is_looped && a < degree; a++)
        for (size_t b = a + (a > 0); b < degree; b++)
            block[a * degree + b] +=
                chunk->loops->dot(weighted + a * length, chunk->features + features[b] * length, length);
}

void hessian_blocks_add(const HessianBlocks *self, const double *curvatures)
{
    const Design *design = self->chunk->design;
    double *block = self->blocks;
    if (self->usual)
        add_sparse(self, curvatures);
    for (size_t site = 0; !self->usual && site < design->sites; site++) {
        add_block(self, site, curvatures + site * self->chunk->length, block);
        block += design_degree(design, site) * design_degree(design, site);
    }
}

/* Recovers an element of a site's block from the sparse sums. A feature is its usual sign times 1 - 2 x,
 * where x is 1 in the shots where its sign is unusual, and else 0. */
static double sparse_element(const HessianBlocks *self, size_t site, size_t smaller, size_t larger)
{
    const double *sums = self->pair_sums + site;
    return self->usual[smaller] * self->usual[larger] *
           (sums[0] - 2 * sums[pair_index(smaller, 0) * self->width] -
            2 * sums[pair_index(larger, 0) * self->width] +
            4 * sums[pair_index(larger, smaller) * self->width]);
}

/* The square of every feature is 1, so all diagonal elements of a block are equal. */
void hessian_blocks_finish(const HessianBlocks *self, double *first_rows)
{
    const Design *design = self->chunk->design;
    double *block = self->blocks;
    for (size_t site = 0; site < design->sites; site++) {
        const size_t degree = design_degree(design, site);
        const uint32_t *features = design->features + design->first[site];
        for (size_t a = 0; a < degree; a++)
            for (size_t b = a; b < degree; b++)
                block[b * degree + a] = block[a * degree + b] =
                    self->usual ? sparse_element(self, site, features[a], features[b])
                                : block[a == b ? 0 : a * degree + b];
        vector_copy(first_rows + design->first[site], block, degree);
        block += degree * degree;
    }
}
