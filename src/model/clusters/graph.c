/* A link is a set of sites on which some operator acts, and a bond is a link of two sites in the
 * Hamiltonian. */
#include "model/clusters/graph.h"

#include <stdlib.h>
#include <string.h>

/* With nearest-neighbour bonds alone, even on a lattice of triangles or tetrahedra, the two ends of a bond
 * have at most this many neighbours in common. If no bond exceeds it, all bonds count as nearest. */
enum { MOST_COMMON_NEIGHBOURS = 2 };

/* Nearest-neighbour bonds are told from longer ones by counting the neighbours that their ends share. That is
 * too slow at a site with more links than this, so all its bonds count as nearest. */
enum { MOST_COMPARED_LINKS = 100 };

static int compare_sites(const OperatorSupport *one, const OperatorSupport *other)
{
    for (int i = 0; i < one->count && i < other->count; i++)
        if (one->sites[i] != other->sites[i])
            return one->sites[i] < other->sites[i] ? -1 : 1;
    return one->count - other->count;
}

static int compare_sites_and_tags(const void *one, const void *other)
{
    const OperatorSupport *a = one, *b = other;
    const int order = compare_sites(a, b);
    return order ? order : (a->tag > b->tag) - (a->tag < b->tag);
}

/* Sorts the supports, and makes one link of each distinct set of sites among them. */
static bool list_links(Graph *graph, OperatorSupport *supports, size_t count, Error *error)
{
    size_t length = 0;
    qsort(supports, count, sizeof *supports, compare_sites_and_tags);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_sites(&supports[i - 1], &supports[i]) != 0) {
            graph->link_count++;
            length += (size_t)supports[i].count;
        }
        supports[i].link = (uint32_t)graph->link_count - 1;
    }
    IndexLists *members = &graph->members;
    *members = (IndexLists){ALLOC(&graph->pool, size_t, graph->link_count + 1),
                            ALLOC(&graph->pool, int32_t, length)};
    graph->in_hamiltonian = ALLOC(&graph->pool, bool, graph->link_count);
    graph->site_link = ALLOC(&graph->pool, size_t, (size_t)graph->sites + 1);
    TRY(pool_check(&graph->pool, error));
    for (const OperatorSupport *support = supports; support < supports + count; support++) {
        memcpy(members->item + members->start[support->link], support->sites,
               (size_t)support->count * sizeof *support->sites);
        members->start[support->link + 1] = members->start[support->link] + (size_t)support->count;
        graph->in_hamiltonian[support->link] |= support->in_hamiltonian;
        if (support->count == 1)
            graph->site_link[support->sites[0]] = support->link;
    }
    graph->site_link[graph->sites] = graph->link_count;
    return true;
}

/* Appends an item to one of the lists. They are built in two passes over their items. In the first pass
 * lists->item is NULL, and the item is only counted. */
static void append_to_list(IndexLists *lists, size_t list, int32_t item)
{
    if (lists->item)
        lists->item[lists->start[list + 1]++] = item;
    else
        lists->start[list + 2]++;
}

/* Builds one list for each site. `pass` appends all items, and is called twice: to count them, and to store
 * them. */
static bool make_lists(Graph *graph, IndexLists *lists, void (*pass)(const Graph *, IndexLists *),
                       Error *error)
{
    const size_t count = (size_t)graph->sites;
    *lists = (IndexLists){ALLOC(&graph->pool, size_t, count + 2), NULL};
    TRY(pool_check(&graph->pool, error));
    pass(graph, lists);
    for (size_t i = 2; i < count + 2; i++)
        lists->start[i] += lists->start[i - 1];
    lists->item = ALLOC(&graph->pool, int32_t, lists->start[count + 1]);
    TRY(pool_check(&graph->pool, error));
    pass(graph, lists);
    return true;
}

/* Appends each link of two or more sites to the list of each of its sites, for Graph.touching. */
static void list_touching(const Graph *graph, IndexLists *lists)
{
    for (size_t link = 0; link < graph->link_count; link++)
        if (list_length(graph->members, link) > 1)
            FOR_LISTED (site, graph->members, link)
                append_to_list(lists, (size_t)*site, (int32_t)link);
}

static void list_nearest_neighbours(const Graph *graph, IndexLists *lists)
{
    for (size_t link = 0; link < graph->link_count; link++)
        if (graph->is_nearest[link]) {
            const int32_t *ends = list_items(graph->members, link);
            append_to_list(lists, (size_t)ends[0], ends[1]);
            append_to_list(lists, (size_t)ends[1], ends[0]);
        }
}

/* For each neighbour n of a site, sets bond_to[n] to the index of the bond between them plus one, or to 0
 * if `sets` is false. */
static void mark_neighbours(const Graph *graph, int32_t site, int32_t *bond_to, bool sets)
{
    FOR_LISTED (link, graph->touching, site)
        if (graph_is_bond(graph, (size_t)*link))
            bond_to[graph_other_end(graph, *link, site)] = sets ? *link + 1 : 0;
}

/* Tells nearest-neighbour bonds from further ones, in two calls. With `has_counted` false, it sets
 * common[bond] to the number of neighbours that the bond's two ends share; the more they share, the closer
 * they are. With `has_counted` true, it clears is_nearest for a bond if some shared neighbour is closer to
 * both ends than the ends are to each other. The remaining bonds form the relative neighbourhood graph. */
static void classify_bonds(Graph *graph, int32_t *bond_to, int32_t *common, bool has_counted)
{
    for (int32_t site = 0; site < graph->sites; site++) {
        if (list_length(graph->touching, (size_t)site) > MOST_COMPARED_LINKS)
            continue;
        mark_neighbours(graph, site, bond_to, true);
        FOR_LISTED (bond, graph->touching, site) {
            const int32_t end = graph_other_end(graph, *bond, site);
            if (!graph_is_bond(graph, (size_t)*bond) || end < site ||
                list_length(graph->touching, (size_t)end) > MOST_COMPARED_LINKS)
                continue;
            FOR_LISTED (second, graph->touching, end) {
                const int32_t first = graph_is_bond(graph, (size_t)*second)
                                          ? bond_to[graph_other_end(graph, *second, end)] - 1
                                          : -1;
                if (first >= 0 && !has_counted)
                    common[*bond]++;
                else if (first >= 0 && common[first] > common[*bond] && common[*second] > common[*bond])
                    graph->is_nearest[*bond] = false;
            }
        }
        mark_neighbours(graph, site, bond_to, false);
    }
}

/* Sets Graph.is_nearest and Graph.neighbours. */
static bool find_nearest_bonds(Graph *graph, Error *error)
{
    SCOPED_POOL(scratch);
    int32_t *bond_to = ALLOC(&scratch, int32_t, (size_t)graph->sites),
            *common = ALLOC(&scratch, int32_t, graph->link_count);
    graph->is_nearest = ALLOC(&graph->pool, bool, graph->link_count);
    TRY(pool_check(&scratch, error) && pool_check(&graph->pool, error));
    bool has_further = false;
    classify_bonds(graph, bond_to, common, false);
    for (size_t link = 0; link < graph->link_count; link++) {
        graph->is_nearest[link] = graph_is_bond(graph, link);
        has_further |= common[link] > MOST_COMMON_NEIGHBOURS;
    }
    if (has_further)
        classify_bonds(graph, bond_to, common, true);
    return make_lists(graph, &graph->neighbours, list_nearest_neighbours, error);
}

static bool find_components(Graph *graph, Error *error)
{
    SCOPED_POOL(scratch);
    bool *is_seen = ALLOC(&scratch, bool, (size_t)graph->sites);
    IndexLists *components = &graph->component_sites;
    int32_t *order = components->item = ALLOC(&graph->pool, int32_t, (size_t)graph->sites);
    graph->component = ALLOC(&graph->pool, int32_t, (size_t)graph->sites);
    TRY(pool_check(&scratch, error) && pool_check(&graph->pool, error));
    for (int32_t first = 0, count = 0, next = 0; first < graph->sites; first++) {
        if (is_seen[first])
            continue;
        is_seen[order[count++] = first] = true;
        for (; next < count; next++) {
            graph->component[order[next]] = (int32_t)graph->component_count;
            FOR_LISTED (link, graph->touching, order[next])
                FOR_LISTED (other, graph->members, *link)
                    if (!is_seen[*other])
                        is_seen[order[count++] = *other] = true;
        }
        TRY(RESERVE(&graph->pool, components->start, graph->component_count + 2, error));
        components->start[++graph->component_count] = (size_t)count;
    }
    return true;
}

bool graph_build(Graph *graph, int sites, OperatorSupport *supports, size_t count, Error *error)
{
    *graph = (Graph){.sites = sites};
    return list_links(graph, supports, count, error) &&
           make_lists(graph, &graph->touching, list_touching, error) && find_nearest_bonds(graph, error) &&
           find_components(graph, error);
}

SiteSet graph_link_sites(const Graph *graph, size_t link)
{
    SiteSet set = {0};
    FOR_LISTED (site, graph->members, link)
        set.site[set.count++] = *site;
    return set;
}

bool graph_add_link_sites(const Graph *graph, size_t link, SiteSet *set)
{
    FOR_LISTED (site, graph->members, link)
        TRY(site_set_add(set, *site));
    return true;
}

bool graph_sites_of_links(const Graph *graph, const uint32_t *links, size_t count, SiteSet *set)
{
    set->count = 0;
    for (size_t i = 0; i < count; i++)
        TRY(graph_add_link_sites(graph, links[i], set));
    return true;
}

bool graph_has_loops(const Graph *graph)
{
    size_t bonds = 0;
    for (size_t link = 0; link < graph->link_count; link++)
        bonds += list_length(graph->members, link) - 1;
    return bonds + graph->component_count > (size_t)graph->sites;
}
