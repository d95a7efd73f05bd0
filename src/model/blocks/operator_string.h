/* Spin operators as sums of operator strings, such as S+_0 S-_1: products in which each factor changes its
 * site's Sz by a definite amount. This form shows whether total Sz is conserved, and a symmetry maps each
 * string to exactly one other. */
#ifndef QIS_MODEL_BLOCKS_OPERATOR_STRING_H
#define QIS_MODEL_BLOCKS_OPERATOR_STRING_H

#include "model/operators/term_list.h"

enum {
    MOST_BLOCK_SITES = 64,        /* the most sites of a system that is split into symmetry blocks */
    MOST_STRING_FACTORS = 16,     /* the most factors of a string */
    MOST_TRANSVERSE_FACTORS = 12, /* the most factors that change Sz; each doubles the strings of a product */
};

/* One factor of a string: the real spherical tensor of this rank that raises the site's Sz by `shift` (the
 * matrix A of model/operators/tensor.h). For a negative shift it is the transpose, which lowers Sz. */
typedef struct {
    uint8_t site, rank;
    int8_t shift;
} StringFactor;

/* A product of single-site operators, the `factors`, times the coefficient `weight`. */
typedef struct {
    double complex weight;
    struct StringFactors {
        uint8_t count;                        /* the number of factors */
        StringFactor on[MOST_STRING_FACTORS]; /* the factors, sorted by site; the unused ones are zero */
    } factors;
} OperatorString;

/* A sum of strings, sorted by their factors, with no two that have the same factors. */
typedef struct {
    size_t count;
    OperatorString *strings;
} SpinOperator;

/* A candidate for a symmetry. It moves the spin of site s to site image[s]. It then reverses all spins (Sz to
 * -Sz) if `flips`, and takes the complex conjugate if `conjugates`. */
typedef struct {
    uint8_t image[MOST_BLOCK_SITES];
    bool flips, conjugates;
} Transformation;

Transformation transformation_identity(void);

/* The number of strings into which a product of Pauli matrices expands. */
double pauli_string_count(const Pauli *pauli);
/* Whether a product is within MOST_STRING_FACTORS and MOST_TRANSVERSE_FACTORS. */
bool pauli_fits_strings(const Pauli *pauli);

/* Appends the strings of scale * (term j), without sorting. A factor on the problem's site s goes to
 * site_of[s]. If that is negative, the Hamiltonian does not act on s, so the product has the average 0 and is
 * left out. */
bool operator_append(SpinOperator *sum, Pool *pool, double scale, const TermList *terms, size_t j,
                     const int *site_of, Error *error);

/* Sorts the strings, adds up those with the same factors, and drops those that cancel. */
void operator_collect(SpinOperator *sum);

OperatorString string_transformed(const OperatorString *string, const Transformation *transform);
/* The amount by which the string raises total Sz. */
int string_sz_change(const OperatorString *string);
bool string_is_diagonal(const OperatorString *string);

/* The weight in the sum of the string with the same factors as `like`, or 0 if there is none. */
double complex operator_weight(const SpinOperator *sum, const OperatorString *like);

/* Whether a transformation leaves an operator unchanged, and whether two operators are equal. Both tests
 * allow for rounding errors in the weights. */
bool operator_is_invariant(const SpinOperator *sum, const Transformation *transform);
bool operator_equal(const SpinOperator *one, const SpinOperator *other);

#endif
