/* An operator within a sector, as a real symmetric matrix with few elements in a row. */
#ifndef QIS_MODEL_BLOCKS_SPARSE_H
#define QIS_MODEL_BLOCKS_SPARSE_H

#include "model/blocks/sector.h"

typedef struct {
    size_t rows;
    size_t *start;
    uint32_t *column;
    double *value;

    /* Of an operator that is measured: the elements from the diagonal on, those beyond it doubled. Its rows
     * are too short for a loop of their own. */
    size_t upper_count;
    struct Element {
        uint32_t row, column;
        double value;
    } * upper;
} Sparse;

/* A ladder with the numbers that it needs to act on a state. */
typedef struct {
    double complex weight;
    int count;
    struct Action {
        int site, shift;
        double by_digit[MOST_LEVELS]; /* 0 where the spin would leave its range */
    } * actions;
} ReadyLadder;

/* NULL if the pool fails. */
ReadyLadder *ladders_prepare(const Operator *sum, const int *levels, Pool *pool);

/* The element, without the weight, from the state with these digits. */
static inline double ladder_element(const ReadyLadder *ladder, const int *digits)
{
    double element = 1;
    for (const struct Action *action = ladder->actions; action < ladder->actions + ladder->count; action++)
        element *= action->by_digit[digits[action->site]];
    return element;
}

/* For an operator that has the sector's symmetry. */
bool sparse_build(Sparse *matrix, const Operator *sum, const Basis *basis, Pool *pool, Error *error);

/* The sum of some matrices of one sector, times their weights. Those with weight 0 need not exist. */
bool sparse_combine(Sparse *sum, const Sparse *matrices, const double *weights, size_t count, size_t rows,
                    Pool *pool, Error *error);

void sparse_apply(const Sparse *matrix, const double *vector, double *image);

#endif
