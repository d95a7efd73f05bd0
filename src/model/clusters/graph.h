/* The interaction graph of a problem. Its vertices are the sites. A link is a set of sites on which some
 * operator acts: a single site, a pair, or more. A bond is a link of two sites that carries a term of the
 * Hamiltonian. */
#ifndef QIS_MODEL_CLUSTERS_GRAPH_H
#define QIS_MODEL_CLUSTERS_GRAPH_H

#include "model/clusters/site_set.h"

/* Lists of indices in compressed form: list i runs from item[start[i]] to just before item[start[i + 1]]. */
typedef struct {
    size_t *start;
    int32_t *item;
} IndexLists;

/* Loops over list i, with `at` pointing to each item in turn. */
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its first argument
#define FOR_LISTED(at, lists, i)                                                                          \
    for (const int32_t *at = (lists).item + (lists).start[i]; at < (lists).item + (lists).start[(i) + 1]; \
         at++)
// NOLINTEND(bugprone-macro-parentheses)

static inline const int32_t *list_items(IndexLists lists, size_t i)
{
    return lists.item + lists.start[i];
}

static inline size_t list_length(IndexLists lists, size_t i)
{
    return lists.start[i + 1] - lists.start[i];
}

typedef struct {
    Pool pool;
    int sites; /* the number of sites */
    /* Links are sorted lexicographically by their sites, and each single site is a link too. So the links
     * whose lowest site is s are those from site_link[s] to just before site_link[s + 1]. */
    size_t link_count;
    /* The sites of each link, ascending. */
    IndexLists members;
    /* For each site, the link that consists of that site alone. */
    size_t *site_link;
    /* For each link, whether the Hamiltonian has a term on it. It is always true for a single site, and false
     * for a larger link whose operators are only measured. */
    bool *in_hamiltonian;
    IndexLists touching; /* for each site, the links of two or more sites that contain it */

    /* Bonds between nearest neighbours are told from those between further ones by the graph alone,
     * without coordinates: the more neighbours two sites have in common, the closer they are. */
    bool *is_nearest;      /* for each link: whether it is a nearest-neighbour bond */
    IndexLists neighbours; /* the nearest neighbours of each site */

    size_t component_count;
    int32_t *component;         /* the connected component of each site */
    IndexLists component_sites; /* the sites of each component, breadth first from its lowest site */
} Graph;

/* The sites on which one operator acts, ascending. */
typedef struct {
    const int32_t *sites;
    int count;
    bool in_hamiltonian;
    uint32_t tag;  /* the caller's number for the operator */
    uint32_t link; /* the link that consists of these sites; set by graph_build */
} OperatorSupport;

/* Builds the graph, and sorts the supports by link and then by tag. The supports must include every single
 * site by itself. */
bool graph_build(Graph *graph, int sites, OperatorSupport *supports, size_t count, Error *error);

bool graph_has_loops(const Graph *graph);
SiteSet graph_link_sites(const Graph *graph, size_t link);

/* Adds the sites of a link to a set. Returns false if the set would exceed MOST_SET_SITES. */
bool graph_add_link_sites(const Graph *graph, size_t link, SiteSet *set);

/* Collects the sites of several links. Returns false if they are more than MOST_SET_SITES. */
bool graph_sites_of_links(const Graph *graph, const uint32_t *links, size_t count, SiteSet *set);

static inline bool graph_is_bond(const Graph *graph, size_t link)
{
    return list_length(graph->members, link) == 2 && graph->in_hamiltonian[link];
}

/* The site that `bond` joins to `site`. */
static inline int32_t graph_other_end(const Graph *graph, int32_t bond, int32_t site)
{
    const int32_t *ends = list_items(graph->members, (size_t)bond);
    return ends[ends[0] == site];
}

/* Whether a link is a bond between second or further neighbours. */
static inline bool graph_is_further_bond(const Graph *graph, size_t link)
{
    return graph_is_bond(graph, link) && !graph->is_nearest[link];
}

static inline int32_t graph_first_site(const Graph *graph, size_t link)
{
    return list_items(graph->members, link)[0];
}

static inline int32_t graph_component_of_link(const Graph *graph, size_t link)
{
    return graph->component[graph_first_site(graph, link)];
}

#endif
