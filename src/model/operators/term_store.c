#include "model/operators/term_store.h"

#include <stdio.h>
#include <string.h>

/* The number of 64-bit words in the x and z masks of one Pauli product. */
enum { LIMBS_PER_PRODUCT = 2 * PAULI_LIMBS };

typedef struct {
    /* The paths in the record of four arrays: the index of each term's first Pauli product, the coefficient
     * of each product, and the products as bit masks or as lists of factors. */
    char start[64], weight[64], masks[64], factors[64];
} TermEntryNames;

static TermEntryNames names_under(const char *group)
{
    TermEntryNames names;
    snprintf(names.start, sizeof names.start, "%s/start", group);
    snprintf(names.weight, sizeof names.weight, "%s/weight", group);
    snprintf(names.masks, sizeof names.masks, "%s/masks", group);
    snprintf(names.factors, sizeof names.factors, "%s/factors", group);
    return names;
}

/* Stores each Pauli product as one row: its x mask, and then its z mask. */
static void store_masks(const TermList *terms, Record *record, const char *name)
{
    uint64_t *masks =
        record_put(record, name, ENTRY_INTEGER, TABLE(terms_products(terms), LIMBS_PER_PRODUCT), NULL);
    for (size_t p = 0; masks && p < terms_products(terms); p++) {
        memcpy(masks + p * LIMBS_PER_PRODUCT, terms->pauli[p].x, sizeof terms->pauli[p].x);
        memcpy(masks + p * LIMBS_PER_PRODUCT + PAULI_LIMBS, terms->pauli[p].z, sizeof terms->pauli[p].z);
    }
}

/* A factor as run files hold it: place * 4096 + kind, where the part of a giant spin's kind from 4096 up is
 * moved above the lowest 32 bits. */
static int64_t encode_factor(Factor factor)
{
    const int64_t kind = factor_kind(factor);
    return (int64_t)factor_place(factor) * ORDINARY_KINDS + kind % ORDINARY_KINDS +
           (kind / ORDINARY_KINDS << 32);
}

static bool decode_factor(int64_t code, Factor *factor)
{
    const int64_t place = (code & UINT32_MAX) / ORDINARY_KINDS,
                  kind = code % ORDINARY_KINDS + code / ((int64_t)1 << 32) * ORDINARY_KINDS;
    TRY(code > 0 && place < MOST_SITES && kind > 0 && kind < (place < MASK_SITES ? KINDS : ORDINARY_KINDS));
    *factor = factor_moved((Factor)kind, (int)place);
    return true;
}

/* Stores each Pauli product as a list of its single-site factors, followed by a zero. */
static void store_factors(const TermList *terms, Record *record, const char *name)
{
    size_t length = 0;
    for (size_t p = 0; p < terms_products(terms); p++)
        length += (size_t)pauli_weight(&terms->pauli[p]) + 1;
    int64_t *next = record_put(record, name, ENTRY_INTEGER, VECTOR(length), NULL);
    Factor factors[MOST_FACTORS];
    for (size_t p = 0; next && p < terms_products(terms); p++, next++)
        for (int i = 0, count = pauli_factors(&terms->pauli[p], factors); i < count; i++)
            *next++ = encode_factor(factors[i]);
}

void terms_store(const TermList *terms, Record *record, const char *group)
{
    const TermEntryNames names = names_under(group);
    const size_t products = terms_products(terms);
    record_put(record, names.start, ENTRY_INTEGER, VECTOR(terms->count + 1), terms->start);
    record_put(record, names.weight, ENTRY_REAL, VECTOR(products), terms->weight);
    bool has_far = false;
    for (size_t p = 0; p < products; p++)
        has_far |= terms->pauli[p].far[0] != 0;
    if (has_far)
        store_factors(terms, record, names.factors);
    else
        store_masks(terms, record, names.masks);
}

static bool decode_masks(Pauli *paulis, size_t count, const Entry *entry)
{
    const uint64_t *masks = entry->data;
    TRY(entry_count(entry) == count * LIMBS_PER_PRODUCT);
    for (size_t p = 0; p < count; p++) {
        memcpy(paulis[p].x, masks + p * LIMBS_PER_PRODUCT, sizeof paulis[p].x);
        memcpy(paulis[p].z, masks + p * LIMBS_PER_PRODUCT + PAULI_LIMBS, sizeof paulis[p].z);
    }
    return true;
}

static bool decode_factors(Pauli *paulis, size_t count, const Entry *entry)
{
    const int64_t *factors = entry->data;
    size_t p = 0;
    for (size_t i = 0; i < entry_count(entry); i++) {
        Factor factor;
        TRY(p < count);
        if (!factors[i])
            p++;
        else
            TRY(decode_factor(factors[i], &factor) && factor_place(factor) >= pauli_span(&paulis[p]) &&
                pauli_put(&paulis[p], factor));
    }
    return p == count;
}

/* Sets terms->pauli to the Pauli products of the record's entry `factors` or `masks`. They are decoded only
 * once, and then kept with the entry. */
static bool view_products(TermList *terms, Record *record, const TermEntryNames *names, int places,
                          Error *error)
{
    const size_t count = terms_products(terms);
    Entry *factors = record_find(record, names->factors),
          *entry = factors ? factors : record_find(record, names->masks);
    if (entry && (terms->pauli = entry->decoded))
        return true;
    terms->pauli = ALLOC(&record->pool, Pauli, count);
    TRY(record_check(record, error));
    bool is_valid = entry && entry->type == ENTRY_INTEGER &&
                    (factors ? decode_factors : decode_masks)(terms->pauli, count, entry);
    for (size_t p = 0; is_valid && p < count; p++)
        is_valid = pauli_span(&terms->pauli[p]) <= places;
    if (!is_valid)
        return REFUSE(error, "the run file is damaged: /%s is missing or has the wrong shape",
                      factors ? names->factors : names->masks);
    entry->decoded = terms->pauli;
    return true;
}

bool terms_view(TermList *terms, Record *record, const char *group, int places, Error *error)
{
    const TermEntryNames names = names_under(group);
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
    return record_check(record, error) && view_products(terms, record, &names, places, error);
}
