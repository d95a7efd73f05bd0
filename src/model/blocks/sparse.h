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
    struct MatrixElement {
        uint32_t row, column;
        double value;
    } * upper;
} SparseMatrix;

/* A ladder with the numbers that it needs to act on a state. */
typedef struct {
    double complex weight;
    int count;
    struct FactorTable {
        int site, shift;
        double by_digit[MOST_LEVELS]; /* 0 where the spin would leave its range */
    } * tables;
} CompiledString;

/* NULL if the pool fails. */
CompiledString *strings_compile(const SpinOperator *sum, const int *levels, Pool *pool);

/* The element, without the weight, from the state with these digits. */
static inline double string_element(const CompiledString *string, const int *digits)
{
    double element = 1;
    for (const struct FactorTable *table = string->tables; table < string->tables + string->count; table++)
        element *= table->by_digit[digits[table->site]];
    return element;
}

/* For an operator that has the sector's symmetry. */
bool sparse_build(SparseMatrix *matrix, const SpinOperator *sum, const SectorBasis *basis, Pool *pool,
                  Error *error);

/* The sum of some matrices of one sector, times their weights. Those with weight 0 need not exist. */
bool sparse_combine(SparseMatrix *sum, const SparseMatrix *matrices, const double *weights, size_t count,
                    size_t rows, Pool *pool, Error *error);

void sparse_apply(const SparseMatrix *matrix, const double *vector, double *image);

#endif
