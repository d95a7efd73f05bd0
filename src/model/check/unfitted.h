/* Chooses the Pauli products on which a model that was fitted to shots (measured outcomes of all spins) is
 * tested. They are products that the shots measure, but whose means no term has fitted. */
#ifndef QIS_MODEL_CHECK_UNFITTED_H
#define QIS_MODEL_CHECK_UNFITTED_H

#include "model/check/model_products.h"

/* The sites of a test, by their place in the graph of the model's strongest bonds. */
typedef enum {
    SHAPE_SITE,
    SHAPE_BOND,
    SHAPE_SECOND_PAIR, /* the ends of a path of two bonds */
    SHAPE_THIRD_PAIR,  /* the ends of a path of three bonds */
    SHAPE_TRIPLE,      /* a path of two bonds */
    SHAPE_QUADRUPLE,   /* a path or a star of three bonds */
    SHAPE_FAR_PAIR,    /* any other pair, chosen because the shots show it to be correlated */
    SHAPES
} TestShape;

enum { MOST_TESTED_FACTORS = 4 };

typedef struct {
    TestShape shape;
    int count;
    Factor factors[MOST_TESTED_FACTORS]; /* in ascending order */
    /* For a path or a star, the product of its bonds' correlations (see Neighbours). For a far pair, its
     * measured correlation. The tests with the largest magnitudes are chosen first. */
    double strength;
} UnfittedProduct;

typedef struct {
    size_t count;
    /* The shapes take turns, so the first items of the list are a good choice for a smaller number of tests.
     */
    UnfittedProduct *items;
    double screened_pairs; /* the number of pairs from which the far pairs were chosen */
} UnfittedProducts;

/* Lists at most `most` products, in memory from `pool`. If `shots` has no bases, each site is taken to be
 * measured in the letter that the model has on it. */
bool unfitted_products_list(UnfittedProducts *list, const ModelProducts *model, const PackedShots *shots,
                            size_t most, Pool *pool, Error *error);

/* Whether the test is a pair of sites that a short path joins, but no bond. */
static inline bool unfitted_is_near_pair(const UnfittedProduct *test)
{
    return test->shape == SHAPE_SECOND_PAIR || test->shape == SHAPE_THIRD_PAIR;
}

/* The weight of a test of classical spins in the pooled residual (residual_sums.h). Readout errors and hidden
 * terms change a pair's mean in proportion to that mean, which the strength of its path approximates. */
static inline double unfitted_pool_weight(const UnfittedProduct *test)
{
    return unfitted_is_near_pair(test) ? test->strength : 0;
}

#endif
