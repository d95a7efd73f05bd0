/* Operators as sums of products that change each site's Sz by a definite amount. In this form it shows
 * whether total Sz is conserved, and a symmetry takes each product to one other. */
#ifndef QIS_MODEL_BLOCKS_OPERATOR_STRING_H
#define QIS_MODEL_BLOCKS_OPERATOR_STRING_H

#include "model/operators/term_list.h"

enum { MOST_BLOCK_SITES = 64, MOST_STRING_FACTORS = 16, MOST_TRANSVERSE_FACTORS = 12 };

/* The matrix A of a tensor, or for a negative shift its transpose. */
typedef struct {
    uint8_t site, rank;
    int8_t shift;
} StringFactor;

typedef struct {
    double complex weight;
    struct StringFactors {
        uint8_t count;
        StringFactor on[MOST_STRING_FACTORS]; /* by their sites, and then zeros */
    } factors;
} OperatorString;

/* Sorted, with no two alike. */
typedef struct {
    size_t count;
    OperatorString *strings;
} SpinOperator;

/* Takes the spin of each site to its image; then may turn all upside down, and conjugate. */
typedef struct {
    uint8_t image[MOST_BLOCK_SITES];
    bool flips, conjugates;
} Transformation;

Transformation transformation_identity(void);

/* How many a product makes, and whether it is short enough for this form. */
double pauli_string_count(const Pauli *pauli);
bool pauli_fits_strings(const Pauli *pauli);

/* Appends factor times term j, unsorted. `site_of` a place is negative where nothing acts, so that a product
 * there has no value. */
bool operator_append(SpinOperator *sum, Pool *pool, double scale, const TermList *terms, size_t j,
                     const int *site_of, Error *error);

/* Sorts it, and adds up what is alike. */
void operator_collect(SpinOperator *sum);

OperatorString string_transformed(const OperatorString *string, const Transformation *transform);
int string_sz_change(const OperatorString *string);
bool string_is_diagonal(const OperatorString *string);

/* The weight of a ladder like this one, or 0. */
double complex operator_weight(const SpinOperator *sum, const OperatorString *like);

/* Both are to within rounding. */
bool operator_is_invariant(const SpinOperator *sum, const Transformation *transform);
bool operator_equal(const SpinOperator *one, const SpinOperator *other);

#endif
