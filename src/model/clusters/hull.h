/* Clusters are convex: with two sites they hold every shortest path of up to `reach` nearest-neighbour bonds
 * between them. That gives the windows of a chain and the rectangles of a grid, however the sites are
 * numbered and whatever further bonds there are. It keeps short loops whole, and makes the overlap of two
 * clusters consist of clusters, which the expansion needs. A single bond is a cluster too, even between
 * further neighbours. */
#ifndef QIS_MODEL_CLUSTERS_HULL_H
#define QIS_MODEL_CLUSTERS_HULL_H

#include "model/clusters/graph.h"

typedef struct {
    Pool pool;
    const Graph *graph;
    int reach; /* 3, or 2 or 0 where the hulls of a few sites would be too large */

    /* Scratch */
    Subset *adjacent; /* of each site, the members beside it */
    bool *is_member;
    int32_t *touched;
} Hulls;

/* Chooses the reach so that no link's hull has more than `most_sites`, unless the link itself has. */
bool hulls_open(Hulls *hulls, const Graph *graph, int most_sites, Error *error);

/* Grows a set into its hull. False if there is no room for that. */
bool hull_close(const Hulls *hulls, SiteSet *set);

/* The smallest cluster that holds a link. False if there is no room for it. */
bool hull_of_link(const Hulls *hulls, size_t link, SiteSet *set);

/* A cluster with the links that lie within it, ascending. */
typedef struct {
    Pool pool;
    SiteSet sites;
    size_t link_count;
    struct PatchLink {
        uint32_t link;
        Subset members;
    } * links;
    Subset near[MOST_SET_SITES];

    /* By patch_find_parts */
    size_t part_count;
    Subset *parts, *slots;
} Patch;

/* A patch may be used again, and keeps its memory until patch_free. */
bool patch_open(Patch *patch, const Graph *graph, const SiteSet *sites, Error *error);
void patch_free(Patch *patch);
#define SCOPED_PATCH(name) AT_SCOPE_END(patch_free) Patch name = {0}

/* Whether binding links alone hold it together. */
bool patch_is_bound(const Patch *patch, const Graph *graph);

bool patch_is_hull_of(const Patch *patch, const Hulls *hulls, Subset some);

/* Lists the smaller clusters within it: the hulls of its links, and of all that binding links add to those.
 * It stops once there are more than `most`. */
bool patch_find_parts(Patch *patch, const Hulls *hulls, size_t most, Error *error);

#endif
