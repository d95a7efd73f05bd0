/* A loop cluster is the convex hull of a loop, or of a path between two symmetry-breaking terms. The goal
 * is the accuracy that is wanted. */
#include "engine/expansion/series/foresight.h"

#include "base/vector.h"
#include "engine/expansion/series/sources.h"
#include "model/clusters/crossed_loops.h"

/* Loops below LEAST_LOOP_WEIGHT are ignored. Candidates are not listed at all if the first of them would
 * take more than MOST_STEPS steps, plus MOST_STEPS_PER_SITE for each site. */
static const double LEAST_LOOP = 1e-14, MOST_SENSITIVITY = 1e12, MOST_STEPS = 1e9, MOST_STEPS_A_SITE = 1e5;

/* Loops with chords are so many that only those whose weight is above this fraction of the goal are
 * listed. */
static const double CROSSED_LOOP_SHARE = 0.1;

/* Core-seconds to find a convex hull, for each of its sites. */
static const double HULL_WORK = 2e-7;

enum { MOST_CLUSTERS = 1000000, MOST_CLUSTERS_A_LINK = 40 };

static void set_goals(Series *series)
{
    const Pieces *pieces = series_operators(series);
    const SeriesJob *job = &series->job;
    vector_fill(series->goal + pieces->graph.link_count, job->accuracy_of_sums, (size_t)pieces->graph.sites);
    for (size_t link = 0; link < pieces->graph.link_count; link++) {
        series->goal[link] = INFINITY;
        FOR_PIECES (p, pieces, link) {
            const double variance =
                job->channels > CHANNEL_VARIANCE ? series_channel(series, CHANNEL_VARIANCE)[p] : 0;
            const double by_noise =
                isinf(variance) ? INFINITY : job->share_of_errors * sqrt(fmax(variance, 0));
            series->goal[link] = fmin(series->goal[link], fmax(series->ground->wanted[p], by_noise));
        }
    }
}

/* Whether more candidates may be listed. If not, it ends the series. */
static bool has_room(Series *series)
{
    if (!series_may_list(series) ||
        series->sets.count >
            MOST_CLUSTERS + MOST_CLUSTERS_A_LINK * size_min(series_graph(series)->link_count,
                                                            8 * (size_t)series_graph(series)->sites))
        series->end = SERIES_CROWDED;
    return series->end != SERIES_CROWDED;
}

/* Whether some sites have too many links for candidates to be listed. Each pair of links at a site makes a
 * cluster, and each such cluster looks at all the site's links, so the work is the cube of their number. */
static bool has_hubs(const Graph *graph)
{
    double steps = 0;
    for (size_t site = 0; site < (size_t)graph->sites; site++)
        steps += pow((double)list_length(graph->touching, site), 3);
    return steps > MOST_STEPS + MOST_STEPS_A_SITE * graph->sites;
}

/* Counts the weights of a cluster as truncation error, in place of the clusters that would grow from it. */
static void leave_ungrown(Series *series, const Cluster *cluster, const Patch *patch)
{
    for (size_t i = 0; i < patch->link_count; i++)
        series->unforeseen[patch->links[i].link] += series->profiles[cluster->profile + i];
    for (int i = 0; i < patch->sites.count; i++)
        series->unforeseen[series_slot_of_site(series, patch->sites.site[i])] +=
            cluster->of_sums / (double)patch->sites.count;
}

static bool is_negligible(const Series *series, const Cluster *cluster, const Patch *patch)
{
    TRY(!expansion_has_fixed_order(series_options(series)));
    for (size_t i = 0; i < patch->link_count; i++)
        TRY(cluster->size <= NEGLIGIBLE * series->goal[patch->links[i].link]);
    return cluster->of_sums <= NEGLIGIBLE * series->job.accuracy_of_sums;
}

static bool close_hull(Series *series, SiteSet *sites)
{
    const bool fits = hull_close(&series_operators(series)->hulls, sites);
    series->listing_work += HULL_WORK * sites->count;
    return fits;
}

/* Lists a candidate, and records a parent that grows into it. */
static bool add_child(Series *series, uint32_t parent, uint32_t ring, const SiteSet *sites, Error *error)
{
    uint32_t number;
    TRY(series_foresee(series, sites, &number, error) &&
        RESERVE(&series->pool, series->parents, series->parent_count + 1, error));
    Cluster *child = &series->clusters[number];
    if (child->state != CLUSTER_FORESEEN)
        return true;
    for (uint32_t at = child->parents; at && series->parents[at].cluster == parent;
         at = series->parents[at].next)
        if (series->parents[at].ring == ring)
            return true;
    series->parents[series->parent_count] = (Parent){parent, ring, child->parents};
    child->parents = (uint32_t)series->parent_count++;
    return true;
}

/* Lists the candidates that one more link makes of a solved cluster. A cluster that needs two observed
 * links to be connected has no weight, and is left out. tried[s] is parent + 1 once site s has been tried. */
static bool grow(Series *series, uint32_t parent, const Patch *patch, uint32_t *tried, Error *error)
{
    const Graph *graph = series_graph(series);
    const bool is_bound = patch_is_bound(patch, graph);
    bool has_overflowed = false;
    for (int i = 0; i < patch->sites.count; i++)
        tried[patch->sites.site[i]] = parent + 1;
    for (int i = 0; i < patch->sites.count; i++)
        FOR_LISTED (link, graph->touching, patch->sites.site[i]) {
            if (!is_bound && !graph->binds[*link])
                continue;
            if (list_length(graph->members, (size_t)*link) == 2) {
                uint32_t *other = &tried[graph_other_end(graph, *link, patch->sites.site[i])];
                if (*other == parent + 1)
                    continue;
                *other = parent + 1;
            }
            SiteSet child = patch->sites;
            if (graph_join(graph, (size_t)*link, &child) && close_hull(series, &child))
                TRY(child.count == patch->sites.count || add_child(series, parent, 0, &child, error));
            else
                has_overflowed = true;
        }
    if (has_overflowed)
        leave_ungrown(series, &series->clusters[parent], patch);
    return true;
}

static bool lies_within(const Series *series, uint32_t cluster, const SiteSet *sites)
{
    const SiteSet own = set_table_get(&series->sets, cluster);
    return site_set_shared(&own, sites) == subset_of_all(own.count);
}

/* The number of bonds, where a link of n sites counts as n - 1. A tree has one bond less than it has
 * sites. */
static size_t count_bonds(const Patch *patch)
{
    size_t bonds = 0;
    for (size_t i = 0; i < patch->link_count; i++)
        bonds += (size_t)__builtin_popcount(patch->links[i].members) - 1;
    return bonds;
}

/* Whether a solved cluster is a loop that should be joined to others. In a fit where effects do not
 * propagate, that needs a link of three or more sites: two loops of pair couplings that share one bond add
 * nothing for classical spins, and for quantum spins their union is reached link by link anyway. */
static bool is_ring(const Series *series, const Cluster *cluster, const Patch *patch)
{
    return cluster->loops > 0 && count_bonds(patch) >= (size_t)patch->sites.count &&
           (series->passes_effects || (cluster->has_wide_link && !is_negligible(series, cluster, patch)));
}

static void list_ring(uint32_t *rings, uint32_t number)
{
    for (uint32_t *ring = rings; ring < rings + MOST_RINGS && *ring != number + 1; ring++)
        if (!*ring) {
            *ring = number + 1;
            return;
        }
}

/* Records a loop cluster on each of its links of several sites, unless it contains a smaller loop cluster. */
static void note_ring(Series *series, uint32_t number, const Patch *patch)
{
    const struct PatchLink *end = patch->links + patch->link_count;
    for (const struct PatchLink *link = patch->links; link < end; link++)
        for (const uint32_t *ring = series->rings[link->link]; __builtin_popcount(link->members) > 1 && *ring;
             ring++)
            if (lies_within(series, *ring - 1, &patch->sites))
                return;
    for (const struct PatchLink *link = patch->links; link < end; link++)
        if (__builtin_popcount(link->members) > 1)
            list_ring(series->rings[link->link], number);
}

/* Lists the convex hull of a parent and a loop cluster as a candidate. In a fit, two loops together may
 * have no weight although three have. So if `passes_weight_on`, the candidate is expected to have the
 * product of the two weights. */
static bool glue(Series *series, uint32_t parent, uint32_t ring, const Patch *patch, bool hands_on,
                 Error *error)
{
    SiteSet child = set_table_get(&series->sets, ring);
    bool fits = !lies_within(series, ring, &patch->sites);
    for (int s = 0; fits && s < patch->sites.count; s++)
        fits = site_set_add(&child, patch->sites.site[s]);
    if (!fits || !close_hull(series, &child))
        return true;
    uint32_t number;
    TRY(add_child(series, parent, ring + 1, &child, error) && series_foresee(series, &child, &number, error));
    Cluster *clusters = series->clusters;
    if (hands_on)
        clusters[number].glued =
            fmaxf(clusters[number].glued,
                  fmaxf(clusters[parent].size, clusters[parent].glued) * fminf(clusters[ring].size, 1));
    return true;
}

/* Joins a cluster that has a loop to each loop cluster that shares a link with it. Under a symmetry, a
 * cluster with a dangling bond may have no weight, and then growth link by link would never lead from one
 * loop to two. */
static bool glue_rings(Series *series, uint32_t parent, const Patch *patch, Error *error)
{
    if (count_bonds(patch) < (size_t)patch->sites.count)
        return true;
    for (const struct PatchLink *link = patch->links; link < patch->links + patch->link_count; link++)
        for (const uint32_t *ring = series->rings[link->link]; *ring; ring++)
            TRY(glue(series, parent, *ring - 1, patch,
                     series->job.direction == DIRECTION_INVERSE && series->clusters[*ring - 1].has_wide_link,
                     error));
    return true;
}

/* Joins a cluster to each path between symmetry-breaking terms that begins at one of its sites, for the
 * same reason as join_loops. */
static bool glue_paths(Series *series, uint32_t parent, const Patch *patch, Error *error)
{
    for (int i = 0; i < patch->sites.count; i++)
        for (const uint32_t *path = series->rings[series_graph(series)->own[patch->sites.site[i]]]; *path;
             path++)
            TRY(glue(series, parent, *path - 1, patch, false, error));
    return true;
}

/* Lists the convex hull of a loop as a candidate with the loop's weight. If there is no room for it, that
 * weight goes straight to the truncation error. */
static bool foresee_loop(void *context, const Loop *loop, Error *error)
{
    Series *series = context;
    const Graph *graph = series_graph(series);
    SiteSet sites;
    const bool binds = graph->binds[loop->links[0]];
    if (loop->is_closed && has_room(series) &&
        graph_sites_of_links(graph, loop->links, loop->count, &sites) && close_hull(series, &sites)) {
        uint32_t number;
        TRY(series_foresee(series, &sites, &number, error));
        Cluster *cluster = &series->clusters[number];
        *(binds ? &cluster->loops : &cluster->paths) +=
            cluster_wraps_torus(series_problem(series), &sites) ? 0 : (float)loop->weight;
        if (loop->joins_sources)
            list_ring(series->rings[graph->own[graph_link(graph, loop->links[0]).site[0]]], number);
        return true;
    }
    const Torus *torus = &series_problem(series)->torus;
    if (torus->sites && (int64_t)loop->count >= torus_girth(torus))
        return true;
    if (!binds)
        series->unforeseen[loop->links[0]] += loop->weight;
    for (size_t i = 0; binds && i < loop->count; i++) {
        series->unforeseen[loop->links[i]] += series->sensitivity[loop->links[i]] * loop->weight;
        series->unforeseen[series_slot_of_site(series, graph_link(graph, loop->links[i]).site[0])] +=
            loop->weight * (double)loop->count;
    }
    return true;
}

/* Sets Series.sensitivity. A change dr in the correlation coefficient of two spins changes their fitted
 * coupling by dr / (s s'), where s = 1 / cosh(h) is the standard deviation of a spin with the
 * magnetisation tanh(h). */
static void find_sensitivities(Series *series)
{
    const Graph *graph = series_graph(series);
    for (size_t link = 0; link < graph->link_count; link++) {
        const bool is_site = list_length(graph->members, link) == 1;
        double sensitivity = 1;
        if (series->job.direction == DIRECTION_INVERSE && graph->binds[link])
            FOR_LISTED (site, graph->members, link)
                sensitivity *=
                    pow(cosh((double)series_largest_weight(series, (SiteSet){1, {*site}})), is_site ? 2 : 1);
        series->sensitivity[link] = (float)fmin(sensitivity, MOST_SENSITIVITY);
        /* A correlation below the solver's tolerance times the sensitivity would not be seen, so at least
         * that much is assumed. */
        if (series->outcomes & OUTCOME_BOUNDARY && !is_site && graph->binds[link])
            series->strength[link] =
                (float)fmax(series->strength[link], fmin(series->job.tolerance * sensitivity, 1));
    }
}

/* Lists the hulls of the chordless loops, and those of the loops with crossed chords unless effects
 * propagate. If they do, joining loop clusters leads to the loops with chords. */
static bool foresee_loops(Series *series, Error *error)
{
    const Graph *graph = series_graph(series);
    double goal = INFINITY;
    for (size_t link = 0; link < graph->link_count; link++)
        goal = fmin(goal, series->goal[link] / series->sensitivity[link]);
    TRY((series->passes_effects || sources_can_pass(series, &series->passes_effects, error)) &&
        loops_visit(graph, series->strength, (LoopVisitor){foresee_loop, series, LEAST_LOOP}, error));
    const LoopVisitor crossed = {foresee_loop, series, fmax(CROSSED_LOOP_SHARE * goal, LEAST_LOOP)};
    return series->passes_effects || crossed_loops_visit(graph, series->strength, crossed, error);
}

bool foresight_widen(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_PATCH(patch);
    uint32_t *tried = TAKE(&scratch, uint32_t, (size_t)series_graph(series)->sites);
    TRY(pool_check(&scratch, error));
    set_goals(series);
    if (!series->rounds && has_hubs(series_graph(series))) {
        series->end = SERIES_CROWDED;
        series->evidence.state = EVIDENCE_KNOWN;
        vector_fill(series->unforeseen, INFINITY, series_slots(series));
    }
    for (; series->grown < series->solved; series->grown++) {
        const uint32_t number = series->queue[series->grown];
        if (set_table_size(&series->sets, number) == 1 || series_is_whole(series, number))
            continue;
        TRY(series_patch(series, number, &patch, error));
        const Cluster cluster = series->clusters[number];
        const bool grows = !is_negligible(series, &cluster, &patch) && has_room(series);
        if (is_ring(series, &cluster, &patch))
            note_ring(series, number, &patch);
        if (!grows)
            leave_ungrown(series, &cluster, &patch);
        TRY((!grows || grow(series, number, &patch, tried, error)) &&
            (!(grows || (cluster.glued > 0 && has_room(series))) ||
             (glue_rings(series, number, &patch, error) && glue_paths(series, number, &patch, error))));
    }
    if (!series->rounds)
        find_sensitivities(series);
    return series->rounds > 0 || series->end == SERIES_CROWDED || foresee_loops(series, error);
}

bool foresight_join_sources(Series *series, Error *error)
{
    SCOPED_PATCH(patch);
    TRY(sources_visit(series, (LoopVisitor){foresee_loop, series, LEAST_LOOP}, error));
    for (size_t i = 0; i < series->grown && series_may_list(series); i++) {
        const uint32_t number = series->queue[i];
        if (set_table_size(&series->sets, number) == 1 || series_is_whole(series, number))
            continue;
        TRY(series_patch(series, number, &patch, error));
        TRY(is_negligible(series, &series->clusters[number], &patch) ||
            glue_paths(series, number, &patch, error));
    }
    return true;
}
