/* A set of sites is convex if it contains every shortest path of at most `reach` bonds between two of its
 * sites. The hull of a set is the smallest convex set that contains it. A link is a set of sites on which
 * some operator acts, and a corner is a path of three sites, a-b-c. */
#include "model/clusters/convex_hull.h"

#include <string.h>

#include "base/random.h"

enum {
    /* A corner's hull counts as small with up to this many sites, as on the usual lattices and on D-Wave's
     * Chimera graph. */
    LARGEST_CORNER_HULL = 8,
    SAMPLED_SITES = 64, /* corners are tested at about this many sites of the graph */
    SAMPLED_BONDS = 8,  /* the most bonds of each such site that are paired into corners */
};

/* Whether every two sites of the subset `some` are neighbours. The mask neighbours[i] must include at least
 * the neighbours j < i of site i. */
static bool is_clique(const Subset *neighbours, Subset some)
{
    FOR_MEMBERS (i, some & (some - 1))
        TRY(!(some & ~neighbours[i] & (((Subset)1 << i) - 1)));
    return true;
}

/* Sets distant[i] to the members of `set` that are more than two bonds away from member i, along paths within
 * `set`. Returns whether there is any such pair. */
static bool find_distant(const Subset *neighbours, Subset set, Subset *distant)
{
    Subset any = 0;
    FOR_MEMBERS (i, set) {
        Subset reached = neighbours[i] | (Subset)1 << i;
        FOR_MEMBERS (j, neighbours[i] & set)
            reached |= neighbours[j];
        any |= distant[i] = set & ~reached;
    }
    return any;
}

/* The union of distant[i] over the members i of `some`; see find_distant. */
static Subset distant_from(const Subset *distant, Subset some)
{
    Subset all = 0;
    FOR_MEMBERS (i, some)
        all |= distant[i];
    return all;
}

/* A convex hull while it grows, with its sites in the order in which they were added. */
typedef struct {
    const HullFinder *hulls;
    int count; /* the number of sites in the hull */
    int32_t site[MOST_SET_SITES];
    /* bit j of neighbours[i] is set if site[i] and site[j] are neighbours */
    Subset neighbours[MOST_SET_SITES];
    size_t adjacent_count; /* the length of the list hulls->adjacent_sites */
} GrowingHull;

/* Adds a site to the growing hull. Returns false if the hull is full. */
static bool add_hull_site(GrowingHull *self, int32_t site)
{
    const HullFinder *hulls = self->hulls;
    TRY(self->count < MOST_SET_SITES);
    const Subset own = (Subset)1 << self->count;
    hulls->is_member[site] = true;
    FOR_MEMBERS (i, hulls->adjacent[site])
        self->neighbours[i] |= own;
    self->neighbours[self->count] = hulls->adjacent[site];
    self->site[self->count++] = site;
    FOR_LISTED (other, hulls->graph->neighbours, site) {
        if (!hulls->adjacent[*other])
            hulls->adjacent_sites[self->adjacent_count++] = *other;
        hulls->adjacent[*other] |= own;
    }
    return true;
}

/* Returns a site outside the hull that lies on a shortest path of two bonds between sites of the hull, or
 * else on one of three bonds. Returns -1 if there is none, so that the hull is convex. */
static int32_t find_site_on_shortest_path(const GrowingHull *self)
{
    const HullFinder *hulls = self->hulls;
    const int32_t *end = hulls->adjacent_sites + self->adjacent_count;
    for (const int32_t *site = hulls->adjacent_sites; site < end; site++)
        if (!hulls->is_member[*site] && !is_clique(self->neighbours, hulls->adjacent[*site]))
            return *site;
    Subset distant[MOST_SET_SITES];
    if (hulls->reach < 3 || !find_distant(self->neighbours, subset_of_all(self->count), distant))
        return -1;
    for (const int32_t *site = hulls->adjacent_sites; site < end; site++) {
        const Subset far = hulls->is_member[*site] ? 0 : distant_from(distant, hulls->adjacent[*site]);
        if (far)
            FOR_LISTED (other, hulls->graph->neighbours, *site)
                if (hulls->adjacent[*other] & far && !hulls->is_member[*other])
                    return *site;
    }
    return -1;
}

bool convex_hull_grow(const HullFinder *hulls, SiteSet *set)
{
    if (!hulls->reach)
        return true;
    GrowingHull self = {.hulls = hulls};
    bool fits = true;
    for (int i = 0; i < set->count; i++)
        add_hull_site(&self, set->site[i]);
    for (int32_t site; fits && (site = find_site_on_shortest_path(&self)) >= 0;)
        fits = add_hull_site(&self, site) && site_set_add(set, site);
    for (size_t i = 0; i < self.adjacent_count; i++)
        hulls->adjacent[hulls->adjacent_sites[i]] = 0;
    for (int i = 0; i < self.count; i++)
        hulls->is_member[self.site[i]] = false;
    return fits;
}

bool convex_hull_of_link(const HullFinder *hulls, size_t link, SiteSet *set)
{
    *set = graph_link_sites(hulls->graph, link);
    return graph_is_bond(hulls->graph, link) || convex_hull_grow(hulls, set);
}

/* Whether the hull of `set` has at most `most_sites` sites, or is `set` itself. */
static bool hull_is_small(const HullFinder *hulls, SiteSet set, int most_sites)
{
    const int given = set.count;
    return convex_hull_grow(hulls, &set) && (set.count <= most_sites || set.count == given);
}

/* Whether, with the present reach, the hull of every link other than a bond is small by hull_is_small, and at
 * least 90% of the tested corners have hulls of at most LARGEST_CORNER_HULL sites. */
static bool reach_gives_small_hulls(const HullFinder *hulls, int most_sites)
{
    const Graph *graph = hulls->graph;
    for (size_t link = 0; link < graph->link_count; link++)
        if (list_length(graph->members, link) > (graph->in_hamiltonian[link] ? 2 : 1))
            TRY(hull_is_small(hulls, graph_link_sites(graph, link), most_sites));
    int corners = 0, large = 0;
    for (int32_t site = 0; site < graph->sites; site += 1 + graph->sites / SAMPLED_SITES) {
        const int32_t *neighbours = list_items(graph->neighbours, (size_t)site);
        for (size_t a = 1; a < list_length(graph->neighbours, (size_t)site) && a < SAMPLED_BONDS; a++)
            for (size_t b = 0; b < a; b++, corners++) {
                SiteSet corner = {1, {site}};
                large += !(site_set_add(&corner, neighbours[a]) && site_set_add(&corner, neighbours[b]) &&
                           hull_is_small(hulls, corner, LARGEST_CORNER_HULL));
            }
    }
    return 10 * large <= corners;
}

bool hull_finder_open(HullFinder *hulls, const Graph *graph, int most_sites, Error *error)
{
    *hulls = (HullFinder){.graph = graph, .reach = 3};
    hulls->adjacent = ALLOC(&hulls->pool, Subset, (size_t)graph->sites);
    hulls->is_member = ALLOC(&hulls->pool, bool, (size_t)graph->sites);
    hulls->adjacent_sites = ALLOC(&hulls->pool, int32_t, (size_t)graph->sites);
    TRY(pool_check(&hulls->pool, error));
    while (hulls->reach && !reach_gives_small_hulls(hulls, most_sites))
        hulls->reach = hulls->reach == 3 ? 2 : 0;
    return true;
}

/* The sites of a link as a bit mask over `set`, or 0 unless the set has them all. The search begins at
 * set->site[first]. */
static Subset link_as_subset(const Graph *graph, size_t link, const SiteSet *set, int first)
{
    Subset members = 0;
    int i = first;
    FOR_LISTED (site, graph->members, link) {
        while (i < set->count && set->site[i] < *site)
            i++;
        if (i == set->count || set->site[i] != *site)
            return 0;
        members |= (Subset)1 << i;
    }
    return members;
}

bool subgraph_fill(Subgraph *subgraph, const Graph *graph, const SiteSet *sites, Error *error)
{
    subgraph->sites = *sites;
    subgraph->link_count = 0;
    memset(subgraph->neighbours, 0, sizeof subgraph->neighbours);
    for (int i = 0; i < sites->count; i++)
        for (size_t link = graph->site_link[sites->site[i]]; link < graph->site_link[sites->site[i] + 1];
             link++) {
            const Subset members = link_as_subset(graph, link, sites, i);
            if (!members)
                continue;
            TRY(RESERVE(&subgraph->pool, subgraph->links, subgraph->link_count + 1, error));
            subgraph->links[subgraph->link_count++] = (SubgraphLink){(uint32_t)link, members};
            if (graph->is_nearest[link])
                FOR_MEMBERS (end, members)
                    subgraph->neighbours[end] |= members ^ (Subset)1 << end;
        }
    subgraph->links_end = subgraph->links + subgraph->link_count;
    return true;
}

void subgraph_free(Subgraph *subgraph)
{
    pool_free(&subgraph->pool);
}

bool subgraph_is_connected(const Subgraph *subgraph, const Graph *graph)
{
    Subset reached = 1;
    for (Subset before = 0; reached != before;) {
        before = reached;
        for (size_t i = 0; i < subgraph->link_count; i++)
            if (subgraph->links[i].members & reached && graph->in_hamiltonian[subgraph->links[i].link])
                reached |= subgraph->links[i].members;
    }
    return reached == subset_of_all(subgraph->sites.count);
}

/* Returns the convex hull of a subset of the subgraph's sites. The subgraph is convex itself, so no shortest
 * path leaves it, and the rest of the graph is not needed. */
static Subset hull_within_subgraph(const Subgraph *subgraph, int reach, Subset set)
{
    const Subset *neighbours = subgraph->neighbours;
    for (Subset added = reach > 0; added; set |= added) {
        const Subset outside = subset_of_all(subgraph->sites.count) & ~set;
        Subset rim = added = 0, joined = 0, distant[MOST_SET_SITES];
        FOR_MEMBERS (i, outside) {
            rim |= (Subset)((neighbours[i] & set) != 0) << i;
            added |= (Subset)!is_clique(neighbours, neighbours[i] & set) << i;
        }
        FOR_MEMBERS (i, rim)
            joined |= neighbours[i] & rim;
        if (added || reach < 3 || !joined || !find_distant(neighbours, set, distant))
            continue;
        FOR_MEMBERS (i, joined)
            FOR_MEMBERS (j, neighbours[i] & rim)
                added |= (Subset)((distant_from(distant, neighbours[i] & set) & neighbours[j]) != 0) << i;
    }
    return set;
}

bool subgraph_is_hull_of(const Subgraph *subgraph, const HullFinder *hulls, Subset some)
{
    const Subset all = subset_of_all(subgraph->sites.count);
    return some == all || hull_within_subgraph(subgraph, hulls->reach, some) == all;
}

/* The hash slot that holds the subcluster, or else the empty slot where it would go. */
static Subset *find_slot(const Subgraph *subgraph, size_t slot_count, Subset subcluster)
{
    size_t slot = scramble(subcluster) & (slot_count - 1);
    while (subgraph->slots[slot] && subgraph->slots[slot] != subcluster)
        slot = (slot + 1) & (slot_count - 1);
    return &subgraph->slots[slot];
}

/* Lists the hull of `seed` as a subcluster, unless it is listed already or is the whole subgraph. */
static bool add_subcluster(Subgraph *subgraph, int reach, Subset seed, size_t *slot_count, Error *error)
{
    if (2 * subgraph->subcluster_count >= *slot_count) {
        *slot_count = *slot_count ? 4 * *slot_count : 128;
        TRY(RESERVE(&subgraph->pool, subgraph->slots, *slot_count, error) &&
            RESERVE(&subgraph->pool, subgraph->subclusters, *slot_count / 2, error));
        memset(subgraph->slots, 0, *slot_count * sizeof *subgraph->slots);
        for (size_t i = 0; i < subgraph->subcluster_count; i++)
            *find_slot(subgraph, *slot_count, subgraph->subclusters[i]) = subgraph->subclusters[i];
    }
    if (*find_slot(subgraph, *slot_count, seed))
        return true;
    const Subset subcluster = hull_within_subgraph(subgraph, reach, seed);
    Subset *slot = find_slot(subgraph, *slot_count, subcluster);
    if (!*slot && subcluster != subset_of_all(subgraph->sites.count))
        *slot = subgraph->subclusters[subgraph->subcluster_count++] = subcluster;
    return true;
}

bool subgraph_find_subclusters(Subgraph *subgraph, const HullFinder *hulls, size_t most, Error *error)
{
    size_t slot_count = subgraph->subcluster_count = 0;
    for (const SubgraphLink *link = subgraph->links; link < subgraph->links_end; link++)
        TRY(add_subcluster(subgraph, graph_is_bond(hulls->graph, link->link) ? 0 : hulls->reach,
                           link->members, &slot_count, error));
    for (size_t i = 0; i < subgraph->subcluster_count && subgraph->subcluster_count <= most; i++) {
        const Subset subcluster = subgraph->subclusters[i];
        Subset tried = 0; /* the single sites that have already been added to this subcluster */
        for (const SubgraphLink *link = subgraph->links; link < subgraph->links_end; link++) {
            const Subset added = link->members & ~subcluster;
            const bool is_single = !(added & (added - 1));
            if (!added || added == link->members || !hulls->graph->in_hamiltonian[link->link] ||
                (is_single && tried & added))
                continue;
            tried |= is_single ? added : 0;
            TRY(add_subcluster(subgraph, hulls->reach, subcluster | added, &slot_count, error));
        }
    }
    return true;
}
