/* A list of terms. Each term is a Hermitian operator: a sum of Pauli products with real weights. */
#ifndef QIS_MODEL_OPERATORS_TERM_LIST_H
#define QIS_MODEL_OPERATORS_TERM_LIST_H

#include "base/pool.h"
#include "model/operators/pauli.h"

/* Term j is the sum of weight[p] pauli[p] over start[j] <= p < start[j + 1]. */
typedef struct {
    size_t count;
    int64_t *start;
    double *weight;
    Pauli *pauli;
} TermList;

/* The number of Pauli products in all terms together. */
static inline size_t terms_products(const TermList *terms)
{
    return terms->count ? (size_t)terms->start[terms->count] : 0;
}

/* terms_begin appends an empty term, and terms_extend adds a product to the last term. */
bool terms_begin(TermList *terms, Pool *pool, Error *error);
bool terms_extend(TermList *terms, Pool *pool, double weight, const Pauli *pauli, Error *error);

/* Appends a copy of term j of `more`, or copies of all its terms. */
bool terms_append_one(TermList *terms, Pool *pool, const TermList *more, size_t j, Error *error);
bool terms_append(TermList *terms, Pool *pool, const TermList *more, Error *error);

/* Term j is term_identity times the identity, plus a traceless operator whose norm is at most term_bound. */
double term_identity(const TermList *terms, size_t j);
double term_bound(const TermList *terms, size_t j);

/* The largest |weight| of a product in term j. */
double term_largest_weight(const TermList *terms, size_t j);

/* Writes term j as in "X0 Y1 + -0.5 Z2 + 2 I". NULL if the pool fails. */
char *term_format(const TermList *terms, size_t j, const SiteMap *sites, Pool *pool);

/* Compares two terms as strcmp does, so 0 means the same operator. Their products must be sorted. */
int term_compare(const TermList *terms, size_t i, const TermList *others, size_t j);

/* Copies the terms with each factor moved from place p to new_place[p], and sorts their products again.
 * The copy shares `start` with the original. */
bool terms_move(TermList *moved, const TermList *terms, const int *new_place, Pool *pool, Error *error);

#endif
