/* Spin operators as sums of operator strings, such as S+_0 S-_1: products in which each factor changes its
 * site's Sz by a definite amount. This form shows whether total Sz is conserved, and a symmetry maps each
 * string to exactly one other. */
#ifndef QIS_MODEL_BLOCKS_OPERATOR_STRING_H
#define QIS_MODEL_BLOCKS_OPERATOR_STRING_H

#include "model/operators/term_list.h"

enum { MOST_BLOCK_SITES = 64, MOST_STRING_FACTORS = 16, MOST_TRANSVERSE_FACTORS = 12 };

/* The matrix A of model/operators/tensor.h, of this rank, that raises the site's Sz by `shift`. For a
 * negative shift it is the transpose. */
typedef struct {
    uint8_t site, rank;
    int8_t shift;
} StringFactor;

typedef struct {
    double complex weight;
    struct StringFactors {
        uint8_t count;
        StringFactor on[MOST_STRING_FACTORS]; /* sorted by site; the unused ones are zero */
    } factors;
} OperatorString;

/* A sum of strings, sorted by their factors, with no two that have the same factors. */
typedef struct {
    size_t count;
    OperatorString *strings;
} SpinOperator;

/* A possible symmetry. It moves the spin of each site to the site's image, then may flip all spins (Sz to
 * -Sz), and may take the complex conjugate. */
typedef struct {
    uint8_t image[MOST_BLOCK_SITES];
    bool flips, conjugates;
} Transformation;

Transformation transformation_identity(void);

/* The number of strings into which a product of Pauli matrices expands, and whether it is within the
 * limits above. */
double pauli_string_count(const Pauli *pauli);
bool pauli_fits_strings(const Pauli *pauli);

/* Appends scale times term j, without sorting. `site_of` maps the problem's sites to the strings'. It is
 * negative where no term acts; a product with a factor there has the average 0, and is left out. */
bool operator_append(SpinOperator *sum, Pool *pool, double scale, const TermList *terms, size_t j,
                     const int *site_of, Error *error);

/* Sorts the strings, adds up those with the same factors, and drops those that cancel. */
void operator_collect(SpinOperator *sum);

OperatorString string_transformed(const OperatorString *string, const Transformation *transform);
int string_sz_change(const OperatorString *string);
bool string_is_diagonal(const OperatorString *string);

/* The weight in the sum of the string with the same factors as `like`, or 0 if there is none. */
double complex operator_weight(const SpinOperator *sum, const OperatorString *like);

/* Both comparisons allow for rounding. */
bool operator_is_invariant(const SpinOperator *sum, const Transformation *transform);
bool operator_equal(const SpinOperator *one, const SpinOperator *other);

#endif
