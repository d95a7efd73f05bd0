/* Sums of Pauli products with complex weights. The parser uses them to multiply out a term such as (X0 +
 * Y0) Z1. */
#ifndef QIS_MODEL_OPERATORS_POLYNOMIAL_H
#define QIS_MODEL_OPERATORS_POLYNOMIAL_H

#include "model/operators/term_list.h"

enum {
    MOST_PRODUCTS = 1000000,       /* the most Pauli products in one polynomial */
    MOST_TABLE_PRODUCTS = 8000000, /* the most Pauli products in all the terms of one list */
};

typedef struct {
    double real, imaginary; /* the complex weight of the product */
    Pauli pauli;
} Monomial;

typedef struct {
    size_t count;
    Monomial *items;
} Polynomial;

bool polynomial_append(Polynomial *sum, Pool *pool, Monomial monomial, Error *error);

/* sum += left * right. The product is several monomials if both act on the same spin above 1/2. */
bool polynomial_append_product(Polynomial *sum, Pool *pool, const Monomial *left, const Monomial *right,
                               Error *error);

/* sum += factor * addend. Frees `addend`. */
bool polynomial_add(Polynomial *sum, Pool *pool, double factor, Polynomial addend, Error *error);
/* left *= right. Frees `right`. */
bool polynomial_multiply(Polynomial *left, Pool *pool, Polynomial right, Error *error);

/* Appends the polynomial to `terms` as one term, with equal products summed and all sorted. Refuses it
 * unless it is Hermitian. */
bool polynomial_to_term(Polynomial *polynomial, TermList *terms, Pool *pool, Error *error);

#endif
