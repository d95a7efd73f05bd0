/* Sites as users number them, up to 2^31 - 1, and their places in a Pauli product. A low site has the place
 * of its own number unless that is taken, so that without high sites the two are the same. */
#ifndef QIS_MODEL_OPERATORS_SITE_MAP_H
#define QIS_MODEL_OPERATORS_SITE_MAP_H

#include <stdint.h>

#include "base/error.h"

enum { MAX_SITES = 256 };
#define HIGHEST_SITE INT32_MAX

typedef struct {
    int64_t span; /* one more than the highest site */
    int count;    /* of the places in use */
    bool is_used[MAX_SITES];
    int32_t site[MAX_SITES];
} SiteMap;

/* -1 if the site has none. */
int site_map_find(const SiteMap *map, int64_t site);

/* Finds the place of a site, or gives it one. */
bool site_map_add(SiteMap *map, int64_t site, int *place, Error *error);

/* Lists the sites in ascending order, and for each place in use where its site stands in that list. */
void site_map_sort(const SiteMap *map, int64_t *sites, int *rank_of_place);

#endif
