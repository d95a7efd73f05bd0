/* Small sorted sets of sites, and a hash table that gives each distinct set a number. */
#ifndef QIS_MODEL_CLUSTERS_SITE_SET_H
#define QIS_MODEL_CLUSTERS_SITE_SET_H

#include <stdint.h>

#include "base/pool.h"

enum { MOST_SET_SITES = 32 };

typedef struct {
    int count;
    int32_t site[MOST_SET_SITES]; /* ascending */
} SiteSet;

/* A subset of a SiteSet as a bit mask: bit i stands for site[i]. */
typedef uint32_t Subset;

/* Loops over the indices i of the bits that are set in a subset, ascending. */
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its first argument
#define FOR_MEMBERS(i, subset)                                                                   \
    for (Subset rest_##i = (subset), i; rest_##i && (i = (Subset)__builtin_ctz(rest_##i), true); \
         rest_##i &= rest_##i - 1)
// NOLINTEND(bugprone-macro-parentheses)

/* The subset that has all sites of a set of `count` sites. */
static inline Subset subset_of_all(int count)
{
    return (Subset)(((uint64_t)1 << count) - 1);
}

/* Adds a site unless the set has it. Returns false if the set is full. */
bool site_set_add(SiteSet *set, int32_t site);

/* The index of a site in the set, or -1 if the set lacks it. */
int site_set_find(const SiteSet *set, int32_t site);

/* The sites of `set` whose bits are set in `members`. */
SiteSet site_set_select(const SiteSet *set, Subset members);

/* The intersection of two sets, as a subset of `set`. */
Subset site_set_intersect(const SiteSet *set, const SiteSet *other);
uint64_t site_set_hash(const SiteSet *set);

/* A hash table of distinct sets, which are numbered in the order in which they were added. */
typedef struct {
    Pool pool;
    size_t count;
    /* Set n has the sites from sites[start[n]] to just before sites[start[n + 1]]. */
    size_t *start;
    int32_t *sites;
    uint32_t *slots; /* open addressing: a set's number plus one, or 0 if the slot is empty */
    size_t slot_count;
} SetTable;

#define NO_SET UINT32_MAX

/* The number of a set, or NO_SET if the table lacks it. */
uint32_t set_table_find(const SetTable *table, const SiteSet *set);

/* Finds the number of a set, and adds the set to the table if it is new. */
bool set_table_add(SetTable *table, const SiteSet *set, uint32_t *number, Error *error);
SiteSet set_table_get(const SetTable *table, uint32_t number);

static inline int set_table_size(const SetTable *table, uint32_t number)
{
    return (int)(table->start[number + 1] - table->start[number]);
}

#endif
