/* Products of Pauli matrices, and weighted sums of them. */
#ifndef QIS_MODEL_OPERATORS_PAULI_H
#define QIS_MODEL_OPERATORS_PAULI_H

#include <stdint.h>

#include "base/record.h"
#include "model/operators/site_map.h"

enum { PAULI_LIMBS = MAX_SITES / 64 };

/* Site s has X if only bit s of x is set, Z if only that of z, and Y if both. Always Hermitian. */
typedef struct {
    uint64_t x[PAULI_LIMBS], z[PAULI_LIMBS];
} Pauli;

/* `letter` is one of I, X, Y and Z. */
Pauli pauli_on_site(char letter, int site);
char pauli_letter(const Pauli *pauli, int site);

/* Replaces `left` with P and returns q in 0..3, where left * right = i^q P. */
int pauli_multiply(Pauli *left, const Pauli *right);
bool pauli_anticommute(const Pauli *one, const Pauli *other);
bool pauli_is_identity(const Pauli *pauli);
bool pauli_is_diagonal(const Pauli *pauli);
bool pauli_is_real(const Pauli *pauli);
int pauli_compare(const Pauli *one, const Pauli *other);

/* The number of sites that it acts on. */
int pauli_weight(const Pauli *pauli);

/* One more than the highest site that it acts on. */
int pauli_sites(const Pauli *pauli);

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

/* Moves every factor to another place, and sorts the products of each term again. */
bool terms_move(TermList *terms, const int *new_place, Error *error);

/* As three entries under `group`. A list that is not there is viewed as empty. */
void terms_store(const TermList *terms, Record *record, const char *group);
bool terms_view(TermList *terms, Record *record, const char *group, Error *error);

#endif
