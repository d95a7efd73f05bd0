/* Weighted sums of Pauli products. */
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

static inline size_t terms_products(const TermList *terms)
{
    return terms->count ? (size_t)terms->start[terms->count] : 0;
}

/* Adds a term without products; terms_extend then adds products to it. */
bool terms_begin(TermList *terms, Pool *pool, Error *error);
bool terms_extend(TermList *terms, Pool *pool, double weight, const Pauli *pauli, Error *error);

/* Term j is its identity part plus an operator whose norm is at most the bound. */
double term_identity(const TermList *terms, size_t j);
double term_bound(const TermList *terms, size_t j);

/* As in "X0 Y1 + -0.5 Z2 + 2 I". NULL if the pool fails. */
char *term_format(const TermList *terms, size_t j, const SiteMap *sites, Pool *pool);

/* Orders terms whose products are sorted; 0 if they are the same operator. */
int term_compare(const TermList *terms, size_t i, const TermList *others, size_t j);

/* The same terms with every factor on another place, and their products sorted again. They share `start`. */
bool terms_move(TermList *moved, const TermList *terms, const int *new_place, Pool *pool, Error *error);

#endif
