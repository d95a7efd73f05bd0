#include "model/clusters/site_set.h"

#include <string.h>

#include "base/random.h"

bool site_set_add(SiteSet *set, int32_t site)
{
    if (site_set_find(set, site) >= 0)
        return true;
    TRY(set->count < MOST_SET_SITES);
    int i = set->count++;
    for (; i > 0 && set->site[i - 1] > site; i--)
        set->site[i] = set->site[i - 1];
    set->site[i] = site;
    return true;
}

int site_set_find(const SiteSet *set, int32_t site)
{
    int i = set->count - 1;
    while (i >= 0 && set->site[i] != site)
        i--;
    return i;
}

SiteSet site_set_select(const SiteSet *set, Subset members)
{
    SiteSet picked = {0};
    FOR_MEMBERS (i, members)
        picked.site[picked.count++] = set->site[i];
    return picked;
}

Subset site_set_intersect(const SiteSet *set, const SiteSet *other)
{
    Subset shared = 0;
    for (int i = 0, j = 0; i < set->count && j < other->count;) {
        const int32_t one = set->site[i], two = other->site[j];
        shared |= (Subset)(one == two) << i;
        i += one <= two;
        j += two <= one;
    }
    return shared;
}

uint64_t site_set_hash(const SiteSet *set)
{
    uint64_t hash = 0;
    for (int i = 0; i < set->count; i++)
        hash += scramble((uint64_t)set->site[i] + 1);
    return hash;
}

/* The hash slot that holds the set, or else the empty slot where the set would go. */
static uint32_t *find_slot(const SetTable *table, const SiteSet *set)
{
    for (size_t slot = site_set_hash(set);; slot++) {
        uint32_t *held = &table->slots[slot & (table->slot_count - 1)];
        if (!*held || (set_table_size(table, *held - 1) == set->count &&
                       memcmp(table->sites + table->start[*held - 1], set->site,
                              (size_t)set->count * sizeof *set->site) == 0))
            return held;
    }
}

uint32_t set_table_find(const SetTable *table, const SiteSet *set)
{
    return table->count ? *find_slot(table, set) - 1 : NO_SET;
}

static bool grow_slots(SetTable *table, Error *error)
{
    const size_t slot_count = table->slot_count ? 2 * table->slot_count : 256;
    uint32_t *slots = ALLOC(&table->pool, uint32_t, slot_count);
    TRY(pool_check(&table->pool, error));
    pool_drop(&table->pool, table->slots);
    table->slots = slots;
    table->slot_count = slot_count;
    for (uint32_t number = 0; number < table->count; number++) {
        const SiteSet set = set_table_get(table, number);
        *find_slot(table, &set) = number + 1;
    }
    return true;
}

bool set_table_add(SetTable *table, const SiteSet *set, uint32_t *number, Error *error)
{
    TRY(2 * table->count < table->slot_count || grow_slots(table, error));
    uint32_t *slot = find_slot(table, set);
    if (!*slot) {
        TRY(RESERVE(&table->pool, table->start, table->count + 2, error));
        const size_t end = table->start[table->count + 1] = table->start[table->count] + (size_t)set->count;
        TRY(RESERVE(&table->pool, table->sites, end + 1, error));
        memcpy(table->sites + table->start[table->count], set->site, (size_t)set->count * sizeof *set->site);
        *slot = (uint32_t)++table->count;
    }
    *number = *slot - 1;
    return true;
}

SiteSet set_table_get(const SetTable *table, uint32_t number)
{
    SiteSet set = {.count = set_table_size(table, number)};
    memcpy(set.site, table->sites + table->start[number], (size_t)set.count * sizeof *set.site);
    return set;
}
