/* The residuals of the tests on unfitted products, and their covariance. A test's residual is a sum of one
 * contribution from each shot, and has the mean zero if the model is right. Its variance is estimated by the
 * sum of the squared contributions or, if the shots are correlated, of the squared sums over blocks. */
#ifndef QIS_MODEL_CHECK_RESIDUAL_SUMS_H
#define QIS_MODEL_CHECK_RESIDUAL_SUMS_H

#include "model/check/unfitted.h"

/* Covariances are kept within each batch of this many successive tests. */
enum { TEST_BATCH = 32 };

typedef struct {
    size_t count; /* the number of tests */
    /* One further residual, the "pooled" one, is the sum of pool_weights[a] * (residual a). It gathers an
     * effect that is too weak for any single test, but is present all over the system. */
    const double *pool_weights;
    bool has_blocks; /* whether the shots are correlated, and come in blocks */

    /* `numbers` holds `size` numbers, which add up over the ranks: the residuals, and then each batch's
     * covariance matrix. The pooled residual comes after the tests, and is a batch of its own. */
    size_t size;
    double *numbers, *block_sums;
} ResidualSums;

/* Allocates the sums, for which the caller has set the first three members. The caller checks the pool. */
void residual_sums_open(ResidualSums *sums, Pool *pool);

/* Adds `length` shots. contributions[a * length + i] is that of shot i to test a, and weights[i] says how
 * often the shot occurred. The array has room for one more test, and is overwritten. */
void residual_sums_add(const ResidualSums *sums, double *contributions, double *weights, size_t length);

/* Ends a block of correlated shots. */
void residual_sums_end_block(const ResidualSums *sums);

/* The covariance of the residuals a and b, which must be in the same batch. The pooled residual has the index
 * `count`. */
double residual_sums_covariance(const ResidualSums *sums, size_t a, size_t b);

/* Sorts tests by their shape, so that a batch has similar ones, and the far pairs come last. Each element has
 * `size` bytes, and begins with an UnfittedProduct. */
void tests_sort_by_shape(void *tests, size_t count, size_t size);

#endif
