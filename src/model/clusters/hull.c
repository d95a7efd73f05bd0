#include "model/clusters/hull.h"

#include <string.h>

#include "base/random.h"

/* The hull of a corner, which is two bonds with a common site, has at most LARGEST_CORNER_HULL sites on
 * any lattice and on a Chimera graph. Corners are sampled at about SAMPLED_SITES sites, among the first
 * SAMPLED_BONDS bonds of each. */
enum { LARGEST_CORNER = 8, SAMPLED_SITES = 64, SAMPLED_BONDS = 8 };

/* Whether every two of `some` are neighbours. neighbours[i] must have at least the neighbours of site i
 * that come before it. */
static bool is_clique(const Subset *near, Subset some)
{
    FOR_MEMBERS (i, some & (some - 1))
        TRY(!(some & ~near[i] & (((Subset)1 << i) - 1)));
    return true;
}

/* Sets distant[i] to the members of the set that no path of at most two bonds within the set joins to
 * member i. Returns whether there are any. */
static bool find_distant(const Subset *near, Subset set, Subset *distant)
{
    Subset any = 0;
    FOR_MEMBERS (i, set) {
        Subset reached = near[i] | (Subset)1 << i;
        FOR_MEMBERS (j, near[i] & set)
            reached |= near[j];
        any |= distant[i] = set & ~reached;
    }
    return any;
}

static Subset distant_from(const Subset *distant, Subset some)
{
    Subset all = 0;
    FOR_MEMBERS (i, some)
        all |= distant[i];
    return all;
}

/* A convex hull while it grows, with its sites in the order in which they were added. */
typedef struct {
    const Hulls *hulls;
    int count;
    int32_t site[MOST_SET_SITES];
    Subset near[MOST_SET_SITES];
    size_t touched;
} Closing;

static bool take_in(Closing *self, int32_t site)
{
    const Hulls *hulls = self->hulls;
    TRY(self->count < MOST_SET_SITES);
    const Subset own = (Subset)1 << self->count;
    hulls->is_member[site] = true;
    FOR_MEMBERS (i, hulls->adjacent[site])
        self->near[i] |= own;
    self->near[self->count] = hulls->adjacent[site];
    self->site[self->count++] = site;
    FOR_LISTED (other, hulls->graph->near, site) {
        if (!hulls->adjacent[*other])
            hulls->touched[self->touched++] = *other;
        hulls->adjacent[*other] |= own;
    }
    return true;
}

/* Returns a site outside the hull that lies on a shortest path of two bonds between sites of the hull, or
 * else on one of three bonds. Returns -1 if there is none, so that the hull is convex. */
static int32_t find_shortcut(const Closing *self)
{
    const Hulls *hulls = self->hulls;
    const int32_t *end = hulls->touched + self->touched;
    for (const int32_t *site = hulls->touched; site < end; site++)
        if (!hulls->is_member[*site] && !is_clique(self->near, hulls->adjacent[*site]))
            return *site;
    Subset distant[MOST_SET_SITES];
    if (hulls->reach < 3 || !find_distant(self->near, subset_of_all(self->count), distant))
        return -1;
    for (const int32_t *site = hulls->touched; site < end; site++) {
        const Subset far = hulls->is_member[*site] ? 0 : distant_from(distant, hulls->adjacent[*site]);
        if (far)
            FOR_LISTED (other, hulls->graph->near, *site)
                if (hulls->adjacent[*other] & far && !hulls->is_member[*other])
                    return *site;
    }
    return -1;
}

bool hull_close(const Hulls *hulls, SiteSet *set)
{
    if (!hulls->reach)
        return true;
    Closing self = {.hulls = hulls};
    bool fits = true;
    for (int i = 0; i < set->count; i++)
        take_in(&self, set->site[i]);
    for (int32_t site; fits && (site = find_shortcut(&self)) >= 0;)
        fits = take_in(&self, site) && site_set_add(set, site);
    for (size_t i = 0; i < self.touched; i++)
        hulls->adjacent[hulls->touched[i]] = 0;
    for (int i = 0; i < self.count; i++)
        hulls->is_member[self.site[i]] = false;
    return fits;
}

bool hull_of_link(const Hulls *hulls, size_t link, SiteSet *set)
{
    *set = graph_link(hulls->graph, link);
    return graph_is_bond(hulls->graph, link) || hull_close(hulls, set);
}

static bool has_hull_within(const Hulls *hulls, SiteSet set, int most_sites)
{
    const int given = set.count;
    return hull_close(hulls, &set) && (set.count <= most_sites || set.count == given);
}

/* Whether the hulls of all links are small enough with the present reach, and those of nine in ten
 * corners. */
static bool is_reach_fit(const Hulls *hulls, int most_sites)
{
    const Graph *graph = hulls->graph;
    for (size_t link = 0; link < graph->link_count; link++)
        if (list_length(graph->members, link) > (graph->binds[link] ? 2 : 1))
            TRY(has_hull_within(hulls, graph_link(graph, link), most_sites));
    int corners = 0, large = 0;
    for (int32_t site = 0; site < graph->sites; site += 1 + graph->sites / SAMPLED_SITES) {
        const int32_t *near = graph->near.item + graph->near.start[site];
        for (size_t a = 1; a < list_length(graph->near, (size_t)site) && a < SAMPLED_BONDS; a++)
            for (size_t b = 0; b < a; b++, corners++) {
                SiteSet corner = {1, {site}};
                large += !(site_set_add(&corner, near[a]) && site_set_add(&corner, near[b]) &&
                           has_hull_within(hulls, corner, LARGEST_CORNER));
            }
    }
    return 10 * large <= corners;
}

bool hulls_open(Hulls *hulls, const Graph *graph, int most_sites, Error *error)
{
    *hulls = (Hulls){.graph = graph, .reach = 3};
    hulls->adjacent = TAKE(&hulls->pool, Subset, (size_t)graph->sites);
    hulls->is_member = TAKE(&hulls->pool, bool, (size_t)graph->sites);
    hulls->touched = TAKE(&hulls->pool, int32_t, (size_t)graph->sites);
    TRY(pool_check(&hulls->pool, error));
    while (hulls->reach && !is_reach_fit(hulls, most_sites))
        hulls->reach = hulls->reach == 3 ? 2 : 0;
    return true;
}

/* The sites of a link as a subset of `set`, or 0 unless the set has them all. The search begins at
 * site[first]. */
static Subset members_within(const Graph *graph, size_t link, const SiteSet *set, int first)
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

bool patch_open(Patch *patch, const Graph *graph, const SiteSet *sites, Error *error)
{
    patch->sites = *sites;
    patch->link_count = 0;
    memset(patch->near, 0, sizeof patch->near);
    for (int i = 0; i < sites->count; i++)
        for (size_t link = graph->own[sites->site[i]]; link < graph->own[sites->site[i] + 1]; link++) {
            const Subset members = members_within(graph, link, sites, i);
            if (!members)
                continue;
            TRY(RESERVE(&patch->pool, patch->links, patch->link_count + 1, error));
            patch->links[patch->link_count++] = (struct PatchLink){(uint32_t)link, members};
            if (graph->is_nearest[link])
                FOR_MEMBERS (end, members)
                    patch->near[end] |= members ^ (Subset)1 << end;
        }
    return true;
}

void patch_free(Patch *patch)
{
    pool_free(&patch->pool);
}

bool patch_is_bound(const Patch *patch, const Graph *graph)
{
    Subset reached = 1;
    for (Subset before = 0; reached != before;) {
        before = reached;
        for (size_t i = 0; i < patch->link_count; i++)
            if (patch->links[i].members & reached && graph->binds[patch->links[i].link])
                reached |= patch->links[i].members;
    }
    return reached == subset_of_all(patch->sites.count);
}

/* The convex hull of a subset, as convex_hull_complete finds it. The subgraph is convex itself, so no
 * shortest path leaves it. */
static Subset close_within(const Patch *patch, int reach, Subset set)
{
    const Subset *near = patch->near;
    for (Subset added = reach > 0; added; set |= added) {
        const Subset outside = subset_of_all(patch->sites.count) & ~set;
        Subset rim = added = 0, joined = 0, distant[MOST_SET_SITES];
        FOR_MEMBERS (i, outside) {
            rim |= (Subset)((near[i] & set) != 0) << i;
            added |= (Subset)!is_clique(near, near[i] & set) << i;
        }
        FOR_MEMBERS (i, rim)
            joined |= near[i] & rim;
        if (added || reach < 3 || !joined || !find_distant(near, set, distant))
            continue;
        FOR_MEMBERS (i, joined)
            FOR_MEMBERS (j, near[i] & rim)
                added |= (Subset)((distant_from(distant, near[i] & set) & near[j]) != 0) << i;
    }
    return set;
}

bool patch_is_hull_of(const Patch *patch, const Hulls *hulls, Subset some)
{
    const Subset all = subset_of_all(patch->sites.count);
    return some == all || close_within(patch, hulls->reach, some) == all;
}

/* The hash slot that holds the subcluster, or else the empty slot where it would go. */
static Subset *slot_of(const Patch *patch, size_t slot_count, Subset part)
{
    size_t slot = scramble(part) & (slot_count - 1);
    while (patch->slots[slot] && patch->slots[slot] != part)
        slot = (slot + 1) & (slot_count - 1);
    return &patch->slots[slot];
}

/* Lists the hull of `seed` as a subcluster, unless it is listed already or is the whole subgraph. */
static bool add_part(Patch *patch, int reach, Subset seed, size_t *slot_count, Error *error)
{
    if (2 * patch->part_count >= *slot_count) {
        *slot_count = *slot_count ? 4 * *slot_count : 128;
        TRY(RESERVE(&patch->pool, patch->slots, *slot_count, error) &&
            RESERVE(&patch->pool, patch->parts, *slot_count / 2, error));
        memset(patch->slots, 0, *slot_count * sizeof *patch->slots);
        for (size_t i = 0; i < patch->part_count; i++)
            *slot_of(patch, *slot_count, patch->parts[i]) = patch->parts[i];
    }
    if (*slot_of(patch, *slot_count, seed))
        return true;
    const Subset part = close_within(patch, reach, seed);
    Subset *slot = slot_of(patch, *slot_count, part);
    if (!*slot && part != subset_of_all(patch->sites.count))
        *slot = patch->parts[patch->part_count++] = part;
    return true;
}

bool patch_find_parts(Patch *patch, const Hulls *hulls, size_t most, Error *error)
{
    const struct PatchLink *end = patch->links + patch->link_count;
    size_t slot_count = patch->part_count = 0;
    for (const struct PatchLink *link = patch->links; link < end; link++)
        TRY(add_part(patch, graph_is_bond(hulls->graph, link->link) ? 0 : hulls->reach, link->members,
                     &slot_count, error));
    for (size_t i = 0; i < patch->part_count && patch->part_count <= most; i++) {
        const Subset part = patch->parts[i];
        Subset tried = 0; /* the single sites that have already been added to this subcluster */
        for (const struct PatchLink *link = patch->links; link < end; link++) {
            const Subset added = link->members & ~part;
            const bool is_single = !(added & (added - 1));
            if (!added || added == link->members || !hulls->graph->binds[link->link] ||
                (is_single && tried & added))
                continue;
            tried |= is_single ? added : 0;
            TRY(add_part(patch, hulls->reach, part | added, &slot_count, error));
        }
    }
    return true;
}
