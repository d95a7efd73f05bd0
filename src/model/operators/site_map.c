#include "model/operators/site_map.h"

int site_map_find(const SiteMap *map, int64_t site)
{
    if (site < MAX_SITES && map->is_used[site] && map->site[site] == site)
        return (int)site;
    int place = MAX_SITES - 1;
    while (place >= 0 && !(map->is_used[place] && map->site[place] == site))
        place--;
    return place;
}

bool site_map_add(SiteMap *map, int64_t site, int *place, Error *error)
{
    if ((*place = site_map_find(map, site)) >= 0)
        return true;
    if (map->count == MAX_SITES)
        return REFUSE(error, "more than %d different sites are named, which is the limit", MAX_SITES);
    *place = site < MAX_SITES && !map->is_used[site] ? (int)site : MAX_SITES - 1;
    while (map->is_used[*place])
        --*place;
    map->is_used[*place] = true;
    map->site[*place] = (int32_t)site;
    map->count++;
    map->span = site < map->span ? map->span : site + 1;
    return true;
}

void site_map_sort(const SiteMap *map, int64_t *sites, int *rank_of_place)
{
    for (int place = 0; place < MAX_SITES; place++) {
        rank_of_place[place] = 0;
        for (int other = 0; map->is_used[place] && other < MAX_SITES; other++)
            rank_of_place[place] += map->is_used[other] && map->site[other] < map->site[place];
        if (map->is_used[place])
            sites[rank_of_place[place]] = map->site[place];
    }
}
