#include "model/operators/pauli.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum { LONGEST_FACTOR = sizeof " X2147483647" };

Pauli pauli_on_site(char letter, int site)
{
    Pauli pauli = {0};
    pauli.x[site / 64] = (uint64_t)(letter == 'X' || letter == 'Y') << site % 64;
    pauli.z[site / 64] = (uint64_t)(letter == 'Z' || letter == 'Y') << site % 64;
    return pauli;
}

char pauli_letter(const Pauli *pauli, int site)
{
    return "IXZY"[(pauli->x[site / 64] >> site % 64 & 1) | (pauli->z[site / 64] >> site % 64 & 1) << 1];
}

static int overlap(const uint64_t *one, const uint64_t *other)
{
    int count = 0;
    for (int limb = 0; limb < PAULI_LIMBS; limb++)
        count += __builtin_popcountll(one[limb] & other[limb]);
    return count;
}

/* P = i^|x & z| X^x Z^z, and each Z that passes an X gives a sign. */
int pauli_multiply(Pauli *left, const Pauli *right)
{
    const int turns =
        overlap(left->x, left->z) + overlap(right->x, right->z) + 2 * overlap(left->z, right->x);
    for (int limb = 0; limb < PAULI_LIMBS; limb++) {
        left->x[limb] ^= right->x[limb];
        left->z[limb] ^= right->z[limb];
    }
    return (turns + 3 * overlap(left->x, left->z)) % 4;
}

bool pauli_anticommute(const Pauli *one, const Pauli *other)
{
    uint64_t clashes = 0;
    for (int limb = 0; limb < PAULI_LIMBS; limb++)
        clashes ^= (one->x[limb] & other->z[limb]) ^ (one->z[limb] & other->x[limb]);
    return __builtin_parityll(clashes);
}

bool pauli_is_identity(const Pauli *pauli)
{
    return pauli_sites(pauli) == 0;
}

bool pauli_is_diagonal(const Pauli *pauli)
{
    return overlap(pauli->x, pauli->x) == 0;
}

bool pauli_is_real(const Pauli *pauli)
{
    return overlap(pauli->x, pauli->z) % 2 == 0;
}

int pauli_compare(const Pauli *one, const Pauli *other)
{
    for (int limb = PAULI_LIMBS; limb-- > 0;)
        if (one->x[limb] != other->x[limb])
            return one->x[limb] < other->x[limb] ? -1 : 1;
    for (int limb = PAULI_LIMBS; limb-- > 0;)
        if (one->z[limb] != other->z[limb])
            return one->z[limb] < other->z[limb] ? -1 : 1;
    return 0;
}

int pauli_weight(const Pauli *pauli)
{
    return overlap(pauli->x, pauli->x) + overlap(pauli->z, pauli->z) - overlap(pauli->x, pauli->z);
}

int pauli_sites(const Pauli *pauli)
{
    for (int limb = PAULI_LIMBS; limb-- > 0;)
        if (pauli->x[limb] | pauli->z[limb])
            return 64 * (limb + 1) - __builtin_clzll(pauli->x[limb] | pauli->z[limb]);
    return 0;
}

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

/* The factors go by their sites, whatever their places. */
static void write_product(char *end, const Pauli *pauli, const SiteMap *sites)
{
    int places[MAX_SITES], count = 0;
    for (int place = 0, past = pauli_sites(pauli); place < past; place++) {
        if (pauli_letter(pauli, place) == 'I')
            continue;
        int i = count++;
        for (; i > 0 && sites->site[places[i - 1]] > sites->site[place]; i--)
            places[i] = places[i - 1];
        places[i] = place;
    }
    stpcpy(end, "I");
    for (int i = 0; i < count; i++)
        end += snprintf(end, LONGEST_FACTOR, "%s%c%d", i ? " " : "", pauli_letter(pauli, places[i]),
                        (int)sites->site[places[i]]);
}

char *term_format(const TermList *terms, size_t j, const SiteMap *sites, Pool *pool)
{
    char *text = NULL, piece[sizeof(Phrase) + (size_t)MAX_SITES * LONGEST_FACTOR + 8];
    size_t length = 0;
    Error error; /* the pool remembers it */
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
        const Pauli *pauli = &terms->pauli[p];
        char *end = stpcpy(piece, length ? " + " : "");
        if (terms->weight[p] != 1)
            end = stpcpy(stpcpy(end, phrase_number(terms->weight[p]).text), " ");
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
} Product;

static int by_pauli(const void *one, const void *other)
{
    return pauli_compare(&((const Product *)one)->pauli, &((const Product *)other)->pauli);
}

bool terms_move(TermList *terms, const int *new_place, Error *error)
{
    SCOPED_POOL(scratch);
    Product *products = TAKE(&scratch, Product, terms_products(terms));
    TRY(pool_check(&scratch, error));
    for (size_t p = 0; p < terms_products(terms); p++) {
        products[p].weight = terms->weight[p];
        for (int place = 0, past = pauli_sites(&terms->pauli[p]); place < past; place++)
            if (pauli_letter(&terms->pauli[p], place) != 'I') {
                const Pauli factor = pauli_on_site(pauli_letter(&terms->pauli[p], place), new_place[place]);
                pauli_multiply(&products[p].pauli, &factor);
            }
    }
    for (size_t j = 0; j < terms->count; j++)
        qsort(products + terms->start[j], (size_t)(terms->start[j + 1] - terms->start[j]), sizeof *products,
              by_pauli);
    for (size_t p = 0; p < terms_products(terms); p++) {
        terms->pauli[p] = products[p].pauli;
        terms->weight[p] = products[p].weight;
    }
    return true;
}

typedef struct {
    char start[64], weight[64], pauli[64];
} EntryNames;

static EntryNames names_under(const char *group)
{
    EntryNames names;
    snprintf(names.start, sizeof names.start, "%s/start", group);
    snprintf(names.weight, sizeof names.weight, "%s/weight", group);
    snprintf(names.pauli, sizeof names.pauli, "%s/masks", group);
    return names;
}

enum { LIMBS_EACH = 2 * PAULI_LIMBS };

void terms_store(const TermList *terms, Record *record, const char *group)
{
    const EntryNames names = names_under(group);
    const size_t products = terms_products(terms);
    record_put(record, names.start, ENTRY_INTEGER, VECTOR(terms->count + 1), terms->start);
    record_put(record, names.weight, ENTRY_REAL, VECTOR(products), terms->weight);
    record_put(record, names.pauli, ENTRY_INTEGER, TABLE(products, LIMBS_EACH), terms->pauli);
}

bool terms_view(TermList *terms, Record *record, const char *group, Error *error)
{
    const EntryNames names = names_under(group);
    const Entry *start = record_find(record, names.start);
    *terms = (TermList){0};
    if (!start || !entry_count(start))
        return true;
    terms->count = entry_count(start) - 1;
    terms->start = record_require(record, names.start, ENTRY_INTEGER, terms->count + 1);
    TRY(record_check(record, error));
    for (size_t j = 0; j < terms->count; j++)
        if (terms->start[j] < 0 || terms->start[j] > terms->start[j + 1])
            return REFUSE(error, "the run file is damaged: /%s is out of order", names.start);
    terms->weight = record_require(record, names.weight, ENTRY_REAL, terms_products(terms));
    terms->pauli = record_require(record, names.pauli, ENTRY_INTEGER, terms_products(terms) * LIMBS_EACH);
    return record_check(record, error);
}
