#include "model/operators/site_map.h"

#include <stdlib.h>

#include "base/random.h"

/* The hash table's slot that holds the site, or the empty slot where it would go. */
static int32_t *slot_of(const SiteMap *map, int64_t site)
{
    size_t slot = scramble((uint64_t)site) & (map->slot_count - 1);
    while (map->slots[slot] && map->named[map->slots[slot] - 1].site != site)
        slot = (slot + 1) & (map->slot_count - 1);
    return &map->slots[slot];
}

int site_map_find(const SiteMap *map, int64_t site)
{
    const int32_t slot = map->count ? *slot_of(map, site) : 0;
    return slot ? map->named[slot - 1].place : -1;
}

/* Makes room for one more site, and enlarges the hash table if it is half full. */
static bool grow_tables(SiteMap *map, Error *error)
{
    TRY(RESERVE(&map->pool, map->named, (size_t)map->count + 1, error) &&
        RESERVE(&map->pool, map->site, site_map_places(map) + 1, error));
    if (2 * (size_t)map->count < map->slot_count)
        return true;
    const size_t slot_count = map->slot_count ? 2 * map->slot_count : 64;
    int32_t *slots = ALLOC(&map->pool, int32_t, slot_count);
    TRY(pool_check(&map->pool, error));
    pool_drop(&map->pool, map->slots);
    map->slots = slots;
    map->slot_count = slot_count;
    for (int i = 0; i < map->count; i++)
        *slot_of(map, map->named[i].site) = i + 1;
    return true;
}

bool site_map_put(SiteMap *map, NamedSite named, Error *error)
{
    if (map->count == MOST_SITES)
        return REFUSE(error, "more than %d different sites are named, which is the limit", MOST_SITES);
    TRY(grow_tables(map, error));
    map->named[map->count++] = named;
    *slot_of(map, named.site) = map->count;
    map->site[named.place] = named.site;
    if (named.place < MASK_SITES)
        map->is_used[named.place] = true;
    map->span = named.site < map->span ? map->span : (int64_t)named.site + 1;
    return true;
}

bool site_map_add(SiteMap *map, int64_t site, int *place, Error *error)
{
    if ((*place = site_map_find(map, site)) >= 0)
        return true;
    *place = map->count >= MASK_SITES                   ? map->count
             : site < MASK_SITES && !map->is_used[site] ? (int)site
                                                        : MASK_SITES - 1;
    while (*place < MASK_SITES && map->is_used[*place])
        --*place;
    return site_map_put(map, (NamedSite){(int32_t)site, *place}, error);
}

/* Sites are removed in the reverse order of their insertion, so an emptied slot never breaks another
 * site's probe sequence. */
void site_map_rewind(SiteMap *map, int count, int64_t span)
{
    for (; map->count > count; map->count--) {
        const NamedSite last = map->named[map->count - 1];
        *slot_of(map, last.site) = 0;
        if (last.place < MASK_SITES)
            map->is_used[last.place] = false;
    }
    map->span = span;
}

bool site_map_copy(SiteMap *map, const SiteMap *source, Error *error)
{
    for (int i = 0; i < source->count; i++)
        TRY(site_map_put(map, source->named[i], error));
    map->span = source->span;
    return true;
}

static int compare_sites(const void *one, const void *other)
{
    const NamedSite *a = one, *b = other;
    return (a->site > b->site) - (a->site < b->site);
}

NamedSite *site_map_sort(const SiteMap *map, Pool *pool)
{
    NamedSite *sorted = pool_copy(pool, map->named, (size_t)map->count, sizeof *sorted);
    if (sorted)
        qsort(sorted, (size_t)map->count, sizeof *sorted, compare_sites);
    return sorted;
}

void site_map_free(SiteMap *map)
{
    pool_free(&map->pool);
    *map = (SiteMap){0};
}
