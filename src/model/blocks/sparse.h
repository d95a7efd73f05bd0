/* An operator within one symmetry sector, as a real symmetric matrix in compressed sparse row form. */
#ifndef QIS_MODEL_BLOCKS_SPARSE_H
#define QIS_MODEL_BLOCKS_SPARSE_H

#include "model/blocks/sector.h"

typedef struct {
    size_t rows;      /* the number of rows, and of columns */
    size_t *start;    /* row r has the elements i with start[r] <= i < start[r + 1] */
    uint32_t *column; /* the column of each element */
    double *value;

    /* `upper` lists the upper triangle, with the off-diagonal elements doubled; only sparse_build fills it.
     * It serves to compute averages: an observable has so few elements in a row that a loop over each row
     * would be slow. */
    size_t upper_count;
    struct MatrixElement {
        uint32_t row, column;
        double value;
    } * upper;
} SparseMatrix;

/* An operator string, such as S+_0 S-_1 (operator_string.h), with the matrix elements of its factors
 * tabulated. */
typedef struct {
    double complex weight;
    int count; /* the number of factors, each of which has one of `tables` */
    struct FactorTable {
        int site, shift; /* the factor raises the Sz of `site` by `shift` */
        /* The factor's matrix element, indexed by the site's S - Sz before it acts; 0 if Sz would leave -S ..
         * S. */
        double *by_digit;
    } * tables;
} CompiledString;

/* Tabulates each string of the sum. levels[s] is 2 S + 1 of site s. Returns NULL if memory runs out. */
CompiledString *strings_compile(const SpinOperator *sum, const int *levels, Pool *pool);

/* The string's matrix element, without its weight, when it acts on the product state in which site s has
 * S - Sz = digits[s]. */
static inline double string_matrix_element(const CompiledString *string, const int *digits)
{
    double element = 1;
    for (const struct FactorTable *table = string->tables; table < string->tables + string->count; table++)
        element *= table->by_digit[digits[table->site]];
    return element;
}

/* Builds the matrix of the operator `sum` in a sector's basis. The operator must have the sector's
 * symmetry. */
bool sparse_build(SparseMatrix *matrix, const SpinOperator *sum, const SectorBasis *basis, Pool *pool,
                  Error *error);

/* The weighted sum of some matrices of one sector. A matrix with the weight 0 need not have been built. */
bool sparse_combine(SparseMatrix *sum, const SparseMatrix *matrices, const double *weights, size_t count,
                    size_t rows, Pool *pool, Error *error);

/* image = matrix vector */
void sparse_apply(const SparseMatrix *matrix, const double *vector, double *image);

#endif
