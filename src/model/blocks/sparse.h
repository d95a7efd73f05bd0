/* An operator within one sector, as a real symmetric matrix in compressed sparse row form. */
#ifndef QIS_MODEL_BLOCKS_SPARSE_H
#define QIS_MODEL_BLOCKS_SPARSE_H

#include "model/blocks/sector.h"

typedef struct {
    size_t rows;
    size_t *start;
    uint32_t *column;
    double *value;

    /* From sparse_build only: the upper triangle as one list, with the off-diagonal elements doubled. A
     * measured operator has so few elements in a row that a loop over each row would be slow. */
    size_t upper_count;
    struct MatrixElement {
        uint32_t row, column;
        double value;
    } * upper;
} SparseMatrix;

/* An operator string with the matrix elements of its factors tabulated. */
typedef struct {
    double complex weight;
    int count;
    struct FactorTable {
        int site, shift;
        double by_digit[MOST_LEVELS]; /* by S - Sz; 0 where Sz would leave its range */
    } * tables;
} CompiledString;

/* Compiles each string of the sum, for sites with these numbers of levels. Returns NULL if the pool fails. */
CompiledString *strings_compile(const SpinOperator *sum, const int *levels, Pool *pool);

/* The string's matrix element, without its weight, from the product state whose sites have these S - Sz. */
static inline double string_element(const CompiledString *string, const int *digits)
{
    double element = 1;
    for (const struct FactorTable *table = string->tables; table < string->tables + string->count; table++)
        element *= table->by_digit[digits[table->site]];
    return element;
}

/* The operator must have the sector's symmetry. */
bool sparse_build(SparseMatrix *matrix, const SpinOperator *sum, const SectorBasis *basis, Pool *pool,
                  Error *error);

/* The weighted sum of some matrices of one sector. A matrix with the weight 0 need not have been built. */
bool sparse_combine(SparseMatrix *sum, const SparseMatrix *matrices, const double *weights, size_t count,
                    size_t rows, Pool *pool, Error *error);

void sparse_apply(const SparseMatrix *matrix, const double *vector, double *image);

#endif
