/* Maps the users' site numbers, up to 2^31 - 1, to "places": the compact indices by which a Pauli product
 * names its sites. A site below MASK_SITES gets its own number as its place unless that is taken, so places
 * equal site numbers if all sites are below MASK_SITES. */
#ifndef QIS_MODEL_OPERATORS_SITE_MAP_H
#define QIS_MODEL_OPERATORS_SITE_MAP_H

#include <stdint.h>

#include "base/pool.h"

/* Places below MASK_SITES are the bits of a Pauli product's masks (pauli.h), and are assigned first.
 * MOST_SITES limits the number of different sites. */
enum { MASK_SITES = 256, MOST_SITES = 1000000 };
/* The highest number that a user may give a site. */
#define HIGHEST_SITE INT32_MAX

typedef struct {
    int32_t site, place; /* the user's number of a site, and its place */
} NamedSite;

typedef struct {
    Pool pool;
    int64_t span;             /* the highest site number plus one */
    int count;                /* the number of sites in the map */
    NamedSite *named;         /* the sites in the order in which they were added */
    int32_t *site;            /* the site at each place that is in use */
    bool is_used[MASK_SITES]; /* whether each of the first MASK_SITES places is taken */
    int32_t *slots;           /* a hash table by site number: 1 + the index into `named`, or 0 if empty */
    size_t slot_count;
} SiteMap;

/* A length for arrays that are indexed by place: every place in use is below it. */
static inline size_t site_map_places(const SiteMap *map)
{
    return map->count > MASK_SITES ? (size_t)map->count : MASK_SITES;
}

/* Returns the place of a site, or -1 if the site is not in the map. */
int site_map_find(const SiteMap *map, int64_t site);

/* Finds the place of a site, and assigns one if the site is new. */
bool site_map_add(SiteMap *map, int64_t site, int *place, Error *error);

/* Adds a new site at a given place, which must be free. */
bool site_map_put(SiteMap *map, NamedSite named, Error *error);

/* Removes all sites but the first `count` that were added, and sets map->span to `span`. */
void site_map_rewind(SiteMap *map, int count, int64_t span);

/* Copies the sites of `source` into `map`, which must be empty. */
bool site_map_copy(SiteMap *map, const SiteMap *source, Error *error);

/* Returns a copy of `named`, sorted by site. NULL if the pool fails. */
NamedSite *site_map_sort(const SiteMap *map, Pool *pool);

void site_map_free(SiteMap *map);

#endif
