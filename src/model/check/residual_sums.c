#include "model/check/residual_sums.h"

#include <stdlib.h>

#include "base/vector.h"
#include "linalg/small.h"

/* The covariance matrix of the batch that begins with residual `first`. */
static double *batch_matrix(const ResidualSums *sums, size_t first)
{
    return sums->numbers + sums->count + 1 + first * TEST_BATCH;
}

static size_t batch_size(const ResidualSums *sums, size_t first)
{
    return first < sums->count ? size_min(TEST_BATCH, sums->count - first) : 1;
}

void residual_sums_open(ResidualSums *sums, Pool *pool)
{
    sums->size = (sums->count + 1) * (1 + TEST_BATCH);
    sums->numbers = ALLOC(pool, double, sums->size);
    sums->block_sums = ALLOC(pool, double, sums->count + 1);
}

/* Adds the outer products of `length` vectors of contributions to each batch's covariance. */
static void add_outer_products(const ResidualSums *sums, const double *contributions, size_t length)
{
    for (size_t first = 0; first <= sums->count; first += batch_size(sums, first))
        small_add_gram(batch_matrix(sums, first), 1, contributions + first * length, batch_size(sums, first),
                       length);
}

void residual_sums_add(const ResidualSums *sums, double *contributions, double *weights, size_t length)
{
    double *totals = sums->has_blocks ? sums->block_sums : sums->numbers;
    bool are_all_one = true;
    small_product(contributions + sums->count * length, sums->pool_weights, contributions, 1, sums->count,
                  length);
    small_add_table(totals, 1, weights, 1, contributions, sums->count + 1, length);
    if (sums->has_blocks)
        return;
    for (size_t i = 0; i < length; i++)
        are_all_one &= (weights[i] = sqrt(weights[i])) == 1;
    for (size_t a = 0; !are_all_one && a <= sums->count; a++)
        for (size_t i = 0; i < length; i++)
            contributions[a * length + i] *= weights[i];
    add_outer_products(sums, contributions, length);
}

void residual_sums_end_block(const ResidualSums *sums)
{
    add_outer_products(sums, sums->block_sums, 1);
    vector_add(sums->numbers, 1, sums->block_sums, sums->count + 1);
    vector_fill(sums->block_sums, 0, sums->count + 1);
}

double residual_sums_covariance(const ResidualSums *sums, size_t a, size_t b)
{
    const size_t first = a < sums->count ? a - a % TEST_BATCH : a;
    return batch_matrix(sums, first)[(a - first) * batch_size(sums, first) + b - first];
}

static int by_shape(const void *one, const void *other)
{
    const UnfittedProduct *a = one, *b = other;
    if (a->shape != b->shape)
        return (int)a->shape - (int)b->shape;
    for (int i = 0; i < a->count; i++)
        if (a->factors[i] != b->factors[i])
            return a->factors[i] > b->factors[i] ? 1 : -1;
    return 0;
}

void tests_sort_by_shape(void *tests, size_t count, size_t size)
{
    qsort(tests, count, size, by_shape);
}
