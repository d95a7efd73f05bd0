/* Small sets of sites, and a table that numbers them. */
#ifndef QIS_MODEL_CLUSTERS_SITE_SET_H
#define QIS_MODEL_CLUSTERS_SITE_SET_H

#include <stdint.h>

#include "base/pool.h"

enum { MOST_SET_SITES = 32 };

typedef struct {
    int count;
    int32_t site[MOST_SET_SITES]; /* ascending */
} SiteSet;

/* Some members of a set, a bit for each. */
typedef uint32_t Subset;

// NOLINTBEGIN(bugprone-macro-parentheses): it declares its first argument
#define FOR_MEMBERS(i, subset)                                                                   \
    for (Subset rest_##i = (subset), i; rest_##i && (i = (Subset)__builtin_ctz(rest_##i), true); \
         rest_##i &= rest_##i - 1)
// NOLINTEND(bugprone-macro-parentheses)

static inline Subset subset_of_all(int count)
{
    return (Subset)(((uint64_t)1 << count) - 1);
}

/* False if there is no room. */
bool site_set_add(SiteSet *set, int32_t site);

/* Its index, or -1. */
int site_set_find(const SiteSet *set, int32_t site);

SiteSet site_set_pick(const SiteSet *set, Subset members);

/* The members of `set` that `other` has too. */
Subset site_set_shared(const SiteSet *set, const SiteSet *other);
uint64_t site_set_hash(const SiteSet *set);

/* Distinct sets, numbered in the order in which they came. */
typedef struct {
    Pool pool;
    size_t count;
    size_t *start;
    int32_t *sites;
    uint32_t *slots; /* open addressing: a set's number plus one */
    size_t slot_count;
} SetTable;

#define NO_SET UINT32_MAX

uint32_t set_table_find(const SetTable *table, const SiteSet *set);

/* Finds the number of a set, or gives it one. */
bool set_table_add(SetTable *table, const SiteSet *set, uint32_t *number, Error *error);
SiteSet set_table_get(const SetTable *table, uint32_t number);

static inline int set_table_size(const SetTable *table, uint32_t number)
{
    return (int)(table->start[number + 1] - table->start[number]);
}

#endif
