#include "model/operators/term_list.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/vector.h"

/* The most bytes that the text of one factor of a product needs. */
enum { LONGEST_FACTOR = sizeof " X2147483647" };

bool terms_begin(TermList *terms, Pool *pool, Error *error)
{
    TRY(RESERVE(pool, terms->start, terms->count + 2, error));
    terms->start[terms->count + 1] = terms->start[terms->count];
    terms->count++;
    return true;
}

bool terms_extend(TermList *terms, Pool *pool, double weight, const Pauli *pauli, Error *error)
{
    const size_t end = terms_products(terms);
    TRY(RESERVE(pool, terms->weight, end + 1, error) && RESERVE(pool, terms->pauli, end + 1, error));
    terms->weight[end] = weight;
    terms->pauli[end] = *pauli;
    terms->start[terms->count]++;
    return true;
}

double term_identity(const TermList *terms, size_t j)
{
    double sum = 0;
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        sum += pauli_is_identity(&terms->pauli[p]) ? terms->weight[p] : 0;
    return sum;
}

double term_bound(const TermList *terms, size_t j)
{
    double sum = 0;
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        sum += pauli_is_identity(&terms->pauli[p]) ? 0 : fabs(terms->weight[p]);
    return sum;
}

/* Writes the factors in the order of their site numbers, which may differ from that of their places. */
static void write_product(char *end, const Pauli *pauli, const SiteMap *sites)
{
    Factor factors[MOST_FACTORS];
    const int count = pauli_factors(pauli, factors);
    for (int next = 1; next < count; next++) {
        const Factor factor = factors[next];
        int i = next;
        for (; i > 0 && sites->site[factor_place(factors[i - 1])] > sites->site[factor_place(factor)]; i--)
            factors[i] = factors[i - 1];
        factors[i] = factor;
    }
    stpcpy(end, "I");
    for (int i = 0; i < count; i++)
        end += snprintf(end, LONGEST_FACTOR, "%s%c%d", i ? " " : "", factor_letter(factors[i]),
                        (int)sites->site[factor_place(factors[i])]);
}

double term_largest_weight(const TermList *terms, size_t j)
{
    return vector_largest(terms->weight + terms->start[j], (size_t)(terms->start[j + 1] - terms->start[j]));
}

char *term_format(const TermList *terms, size_t j, const SiteMap *sites, Pool *pool)
{
    char *text = NULL, piece[sizeof(ShortText) + (size_t)MOST_FACTORS * LONGEST_FACTOR + 8];
    size_t length = 0;
    Error error; /* not reported, since the pool remembers the failure */
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
        const Pauli *pauli = &terms->pauli[p];
        char *end = stpcpy(piece, length ? " + " : "");
        if (terms->weight[p] != 1)
            end = stpcpy(stpcpy(end, format_number(terms->weight[p]).text), " ");
        write_product(end, pauli, sites);
        if (!RESERVE(pool, text, length + strlen(piece) + 1, &error))
            return NULL;
        length = (size_t)(stpcpy(text + length, piece) - text);
    }
    return text ? text : pool_format(pool, "0 I");
}

int term_compare(const TermList *terms, size_t i, const TermList *others, size_t j)
{
    int64_t p = terms->start[i], q = others->start[j];
    for (; p < terms->start[i + 1] && q < others->start[j + 1]; p++, q++) {
        const int order = pauli_compare(&terms->pauli[p], &others->pauli[q]);
        if (order)
            return order;
        if (terms->weight[p] != others->weight[q])
            return terms->weight[p] < others->weight[q] ? -1 : 1;
    }
    return (p < terms->start[i + 1]) - (q < others->start[j + 1]);
}

typedef struct {
    Pauli pauli;
    double weight;
} WeightedPauli;

static int by_pauli(const void *one, const void *other)
{
    return pauli_compare(&((const WeightedPauli *)one)->pauli, &((const WeightedPauli *)other)->pauli);
}

/* Copies a Pauli product to `moved`, with each factor moved from place p to new_place[p]. */
static bool move_product(Pauli *moved, const Pauli *pauli, const int *new_place, Error *error)
{
    Factor factors[MOST_FACTORS];
    *moved = (Pauli){0};
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++)
        TRY(pauli_put(moved, factor_moved(factors[i], new_place[factor_place(factors[i])])) ||
            pauli_refuse_length(error));
    return true;
}

bool terms_append_one(TermList *terms, Pool *pool, const TermList *more, size_t j, Error *error)
{
    TRY(terms_begin(terms, pool, error));
    for (int64_t p = more->start[j]; p < more->start[j + 1]; p++)
        TRY(terms_extend(terms, pool, more->weight[p], &more->pauli[p], error));
    return true;
}

bool terms_append(TermList *terms, Pool *pool, const TermList *more, Error *error)
{
    for (size_t j = 0; j < more->count; j++)
        TRY(terms_append_one(terms, pool, more, j, error));
    return true;
}

bool terms_move(TermList *moved, const TermList *terms, const int *new_place, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    WeightedPauli *products = NULL;
    *moved = (TermList){terms->count, terms->start, ALLOC(pool, double, terms_products(terms)),
                        ALLOC(pool, Pauli, terms_products(terms))};
    TRY(pool_check(pool, error));
    for (size_t j = 0; j < terms->count; j++) {
        const size_t first = (size_t)terms->start[j], count = (size_t)terms->start[j + 1] - first;
        TRY(RESERVE(&scratch, products, count + 1, error));
        for (size_t p = 0; p < count; p++) {
            products[p].weight = terms->weight[first + p];
            TRY(move_product(&products[p].pauli, &terms->pauli[first + p], new_place, error));
        }
        qsort(products, count, sizeof *products, by_pauli);
        for (size_t p = 0; p < count; p++) {
            moved->pauli[first + p] = products[p].pauli;
            moved->weight[first + p] = products[p].weight;
        }
    }
    return true;
}
