/* Sites as users number them, up to 2^31 - 1, and their places in a Pauli product. A low site has the place
 * of its own number unless that is taken, so that without high sites the two are the same. */
#ifndef QIS_MODEL_OPERATORS_SITE_MAP_H
#define QIS_MODEL_OPERATORS_SITE_MAP_H

#include <stdint.h>

#include "base/pool.h"

/* Places below the first limit are bits of a product's masks, and they are given out first. */
enum { MASK_SITES = 256, MOST_SITES = 1000000 };
#define HIGHEST_SITE INT32_MAX

typedef struct {
    int32_t site, place;
} NamedSite;

typedef struct {
    Pool pool;
    int64_t span; /* one more than the highest site */
    int count;
    NamedSite *named; /* in the order in which they came */
    int32_t *site;    /* of each place in use */
    bool is_used[MASK_SITES];
    int32_t *slots; /* open addressing: an index into `named`, plus one */
    size_t slot_count;
} SiteMap;

/* No place in use is as high. */
static inline size_t site_map_places(const SiteMap *map)
{
    return map->count > MASK_SITES ? (size_t)map->count : MASK_SITES;
}

/* -1 if the site has none. */
int site_map_find(const SiteMap *map, int64_t site);

/* Finds the place of a site, or gives it one. */
bool site_map_add(SiteMap *map, int64_t site, int *place, Error *error);

/* Gives a new site a place that is free. */
bool site_map_put(SiteMap *map, NamedSite named, Error *error);

/* Forgets all sites but those that came first. */
void site_map_rewind(SiteMap *map, int count, int64_t span);

/* Into an empty map. */
bool site_map_copy(SiteMap *map, const SiteMap *source, Error *error);

/* The named sites in ascending order; NULL if the pool fails. */
NamedSite *site_map_sort(const SiteMap *map, Pool *pool);

void site_map_free(SiteMap *map);

#endif
