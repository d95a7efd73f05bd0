/* Sums of Pauli products with complex weights. The parser uses them to multiply out a term such as (X0 +
 * Y0) Z1. */
#ifndef QIS_MODEL_OPERATORS_POLYNOMIAL_H
#define QIS_MODEL_OPERATORS_POLYNOMIAL_H

#include "model/operators/term_list.h"

enum { MOST_PRODUCTS = 1000000, MOST_TABLE_PRODUCTS = 8000000 };

typedef struct {
    double real, imaginary;
    Pauli pauli;
} Monomial;

typedef struct {
    size_t count;
    Monomial *items;
} Polynomial;

bool polynomial_append(Polynomial *sum, Pool *pool, Monomial monomial, Error *error);

/* sum += left * right, which is several monomials if both act on one large spin. */
bool polynomial_append_product(Polynomial *sum, Pool *pool, const Monomial *left, const Monomial *right,
                               Error *error);

/* sum += factor * addend, and left *= right. They free `addend` and `right`. */
bool polynomial_add(Polynomial *sum, Pool *pool, double factor, Polynomial addend, Error *error);
bool polynomial_multiply(Polynomial *left, Pool *pool, Polynomial right, Error *error);

/* Appends the polynomial to `terms` as one term, with equal products summed and all sorted. Refuses it
 * unless it is Hermitian. */
bool polynomial_to_term(Polynomial *polynomial, TermList *terms, Pool *pool, Error *error);

#endif
