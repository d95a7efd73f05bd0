/* The graph of a problem's operators. A link is a set of sites on which some operator acts. */
#ifndef QIS_MODEL_CLUSTERS_GRAPH_H
#define QIS_MODEL_CLUSTERS_GRAPH_H

#include "model/clusters/site_set.h"

/* List i is item[start[i]] up to item[start[i + 1]]. */
typedef struct {
    size_t *start;
    int32_t *item;
} Lists;

// NOLINTBEGIN(bugprone-macro-parentheses): it declares its first argument
#define FOR_LISTED(at, lists, i)                                                                          \
    for (const int32_t *at = (lists).item + (lists).start[i]; at < (lists).item + (lists).start[(i) + 1]; \
         at++)
// NOLINTEND(bugprone-macro-parentheses)

static inline size_t list_length(Lists lists, size_t i)
{
    return lists.start[i + 1] - lists.start[i];
}

typedef struct {
    Pool pool;
    int sites;
    /* Links are sorted like words, and every site is one. So those that begin with site s follow own[s]. */
    size_t link_count;
    Lists members;
    size_t *own;
    bool *binds;    /* else its operators are only observed */
    Lists touching; /* of each site, the links of two or more sites */

    /* A bond is a binding link of two sites. Those between second and further neighbours are told from the
     * nearest ones by the graph alone: two sites are the closer, the more neighbours they have in common. */
    bool *is_nearest; /* of each link */
    Lists near;       /* of each site, its nearest neighbours */

    size_t component_count;
    int32_t *component; /* of each site */
    Lists component_sites;
} Graph;

/* The sites of an operator, ascending. */
typedef struct {
    const int32_t *sites;
    int count;
    bool binds;
    uint32_t tag;  /* the caller's */
    uint32_t link; /* set by graph_build */
} Support;

/* Sorts the supports by their links and tags. Each site must be among them by itself. */
bool graph_build(Graph *graph, int sites, Support *supports, size_t count, Error *error);

bool graph_has_loops(const Graph *graph);
SiteSet graph_link(const Graph *graph, size_t link);

/* Adds a link's sites to a set. False if there is no room. */
bool graph_join(const Graph *graph, size_t link, SiteSet *set);

static inline bool graph_is_bond(const Graph *graph, size_t link)
{
    return list_length(graph->members, link) == 2 && graph->binds[link];
}

static inline int32_t graph_other_end(const Graph *graph, int32_t bond, int32_t site)
{
    const int32_t *ends = graph->members.item + graph->members.start[bond];
    return ends[ends[0] == site];
}

static inline bool graph_is_further(const Graph *graph, size_t link)
{
    return graph_is_bond(graph, link) && !graph->is_nearest[link];
}

static inline int32_t graph_component_of_link(const Graph *graph, size_t link)
{
    return graph->component[graph->members.item[graph->members.start[link]]];
}

#endif
