/* series.h defines links and cluster weights. A candidate is an unsolved cluster whose weight is estimated,
 * and its parents are the solved clusters that grow into it. The convex hull of some sites is the smallest
 * cluster that contains them. A loop cluster is the convex hull of a loop, or of a path between two
 * symmetry-breaking terms. The goal is the accuracy that is wanted. */
#include "engine/expansion/series/candidates.h"

#include "base/vector.h"
#include "engine/expansion/series/sources.h"
#include "model/clusters/crossed_loops.h"

/* A loop whose expected cluster weight is below this is ignored. */
static const double LEAST_LOOP_WEIGHT = 1e-14;
/* Series.sensitivity, which is d(fitted coupling) / d(correlation), is capped at this, so that it stays
 * finite for fully polarised spins. */
static const double MOST_SENSITIVITY = 1e12;
/* No candidates are listed if the first listing would take too many steps, each of which looks at one link.
 * The limit is MOST_LISTING_STEPS + MOST_STEPS_PER_SITE * sites. */
static const double MOST_LISTING_STEPS = 1e9;
/* The steps that each site adds to the limit MOST_LISTING_STEPS. */
static const double MOST_STEPS_PER_SITE = 1e5;

/* A chord is a bond between two sites of a loop that are not consecutive on it. Loops with crossing chords
 * are so many that only those with weight >= CROSSED_LOOP_FRACTION * goal are listed. */
static const double CROSSED_LOOP_FRACTION = 0.1;

/* Finding a convex hull takes this many core-seconds per site of the hull. */
static const double HULL_WORK = 2e-7;

/* Listing ends beyond MOST_CLUSTERS + MOST_CLUSTERS_PER_LINK * min(links, 8 * sites) clusters. */
enum { MOST_CLUSTERS = 1000000, MOST_CLUSTERS_PER_LINK = 40 };

/* Sets Series.goal. An operator needs its wanted accuracy, or only a fraction of its error bar if that is
 * larger. The goal of a link is the smallest such value among its operators. */
static void set_goals(Series *series)
{
    const SeriesJob *job = &series->job;
    vector_fill(series->goal + series->graph->link_count, job->accuracy_of_sums,
                (size_t)series->graph->sites);
    for (size_t link = 0; link < series->graph->link_count; link++) {
        series->goal[link] = INFINITY;
        FOR_OPERATORS (p, series->operators, link) {
            const double variance =
                job->channel_count > CHANNEL_VARIANCE ? series_channel(series, CHANNEL_VARIANCE)[p] : 0;
            const double by_noise =
                isinf(variance) ? INFINITY : job->error_bar_fraction * sqrt(fmax(variance, 0));
            series->goal[link] = fmin(series->goal[link], fmax(series->input->wanted_accuracy[p], by_noise));
        }
    }
}

/* Returns whether more candidates may be listed. If the time or the room for them has run out, it also ends
 * the series. */
static bool may_add_candidates(Series *series)
{
    const size_t links = size_min(series->graph->link_count, 8 * (size_t)series->graph->sites);
    if (!series_may_list_more(series) || series->sets.count > MOST_CLUSTERS + MOST_CLUSTERS_PER_LINK * links)
        series->end = SERIES_TOO_MANY_CLUSTERS;
    return series->end != SERIES_TOO_MANY_CLUSTERS;
}

/* Whether some sites have too many links for candidates to be listed. Each pair of links at a site makes a
 * cluster, and each such cluster looks at all the site's links, so the work is the cube of their number. */
static bool has_too_many_links(const Graph *graph)
{
    double steps = 0;
    for (size_t site = 0; site < (size_t)graph->sites; site++)
        steps += pow((double)list_length(graph->touching, site), 3);
    return steps > MOST_LISTING_STEPS + MOST_STEPS_PER_SITE * graph->sites;
}

/* For a solved cluster that is not grown further: adds its own weights to the truncation error, as an
 * estimate for all the larger clusters that would grow from it. */
static void count_as_truncation(Series *series, const Cluster *cluster, const Subgraph *subgraph)
{
    for (size_t i = 0; i < subgraph->link_count; i++)
        series->unlisted_weight[subgraph->links[i].link] +=
            series->link_weights[cluster->first_link_weight + i];
    for (int i = 0; i < subgraph->sites.count; i++)
        series->unlisted_weight[series_entry_of_site(series, subgraph->sites.site[i])] +=
            cluster->largest_sum_weight / (double)subgraph->sites.count;
}

/* Whether a solved cluster's weights are so far below the goals that it need not be grown. With a fixed
 * --order they never are. */
static bool has_negligible_weight(const Series *series, const Cluster *cluster, const Subgraph *subgraph)
{
    TRY(!series->has_fixed_order);
    for (size_t i = 0; i < subgraph->link_count; i++)
        TRY(cluster->largest_weight <= NEGLIGIBLE_FRACTION * series->goal[subgraph->links[i].link]);
    return cluster->largest_sum_weight <= NEGLIGIBLE_FRACTION * series->job.accuracy_of_sums;
}

/* Grows `sites` into their convex hull, and counts the work. Returns false if the hull is too large. */
static bool complete_convex_hull(Series *series, SiteSet *sites)
{
    const bool fits = convex_hull_grow(&series->operators->hulls, sites);
    series->listing_work += HULL_WORK * sites->count;
    return fits;
}

/* Lists a candidate, and records a parent that grows into it. `loop_cluster` is the number plus one of the
 * loop cluster that is joined to the parent, or 0 if a link is added instead. */
static bool add_candidate(Series *series, uint32_t parent, uint32_t loop_cluster, const SiteSet *sites,
                          Error *error)
{
    uint32_t number;
    TRY(series_find_or_add(series, sites, &number, error) &&
        RESERVE(&series->pool, series->parents, series->parent_count + 1, error));
    Cluster *child = &series->clusters[number];
    if (child->state != CLUSTER_CANDIDATE)
        return true;
    for (uint32_t at = child->first_parent; at && series->parents[at].cluster == parent;
         at = series->parents[at].next)
        if (series->parents[at].loop_cluster == loop_cluster)
            return true;
    series->parents[series->parent_count] = (ClusterParent){parent, loop_cluster, child->first_parent};
    child->first_parent = (uint32_t)series->parent_count++;
    return true;
}

/* Lists as candidates the solved cluster `parent` enlarged by each link that touches it. An observed link has
 * no term of the Hamiltonian. A cluster that needs two such links to be connected has no weight, and is left
 * out. tried[s] is parent + 1 once site s has been tried. */
static bool grow_by_one_link(Series *series, uint32_t parent, const Subgraph *subgraph, uint32_t *tried,
                             Error *error)
{
    const Graph *graph = series->graph;
    const bool is_connected = subgraph_is_connected(subgraph, graph);
    bool has_overflowed = false;
    for (int i = 0; i < subgraph->sites.count; i++)
        tried[subgraph->sites.site[i]] = parent + 1;
    for (int i = 0; i < subgraph->sites.count; i++)
        FOR_LISTED (link, graph->touching, subgraph->sites.site[i]) {
            if (!is_connected && !graph->in_hamiltonian[*link])
                continue;
            if (list_length(graph->members, (size_t)*link) == 2) {
                uint32_t *other = &tried[graph_other_end(graph, *link, subgraph->sites.site[i])];
                if (*other == parent + 1)
                    continue;
                *other = parent + 1;
            }
            SiteSet child = subgraph->sites;
            if (graph_add_link_sites(graph, (size_t)*link, &child) && complete_convex_hull(series, &child))
                TRY(child.count == subgraph->sites.count || add_candidate(series, parent, 0, &child, error));
            else
                has_overflowed = true;
        }
    if (has_overflowed)
        count_as_truncation(series, &series->clusters[parent], subgraph);
    return true;
}

/* Whether all sites of a cluster are among `sites`. */
static bool lies_within(const Series *series, uint32_t cluster, const SiteSet *sites)
{
    const SiteSet own = set_table_get(&series->sets, cluster);
    return site_set_intersect(&own, sites) == subset_of_all(own.count);
}

/* Whether a connected cluster has a loop. A link of n sites counts as n - 1 bonds, and a tree has one bond
 * less than it has sites. */
static bool has_loop(const Subgraph *subgraph)
{
    size_t bonds = 0;
    for (size_t i = 0; i < subgraph->link_count; i++)
        bonds += (size_t)__builtin_popcount(subgraph->links[i].members) - 1;
    return bonds >= (size_t)subgraph->sites.count;
}

/* Whether a solved cluster is a loop that should be joined to other loops. That is always so if
 * Series.effects_propagate. Otherwise the loop must have a weight that is not negligible, and a link of three
 * or more sites: two loops of pair couplings that share one bond add nothing for classical spins, and for
 * quantum spins their union is reached link by link anyway. */
static bool is_loop_cluster(const Series *series, const Cluster *cluster, const Subgraph *subgraph)
{
    return cluster->loop_weight > 0 && has_loop(subgraph) &&
           (series->effects_propagate ||
            (cluster->has_multisite_link && !has_negligible_weight(series, cluster, subgraph)));
}

/* Appends cluster `number` to one list of Series.loop_clusters, unless the list has it already or is full. */
static void append_loop_cluster(uint32_t *loop_clusters, uint32_t number)
{
    for (int i = 0; i < MOST_LOOP_CLUSTERS && loop_clusters[i] != number + 1; i++)
        if (!loop_clusters[i]) {
            loop_clusters[i] = number + 1;
            return;
        }
}

/* Enters a loop cluster in Series.loop_clusters for each of its links that has two or more sites, unless it
 * contains a smaller loop cluster. */
static void record_loop_cluster(Series *series, uint32_t number, const Subgraph *subgraph)
{
    for (const SubgraphLink *link = subgraph->links; link < subgraph->links_end; link++)
        for (const uint32_t *loop = series->loop_clusters[link->link];
             __builtin_popcount(link->members) > 1 && *loop; loop++)
            if (lies_within(series, *loop - 1, &subgraph->sites))
                return;
    for (const SubgraphLink *link = subgraph->links; link < subgraph->links_end; link++)
        if (__builtin_popcount(link->members) > 1)
            append_loop_cluster(series->loop_clusters[link->link], number);
}

/* Lists the convex hull of a parent and a loop cluster as a candidate. In a fit, the union of two loops may
 * have no weight although a union of three loops has one. So if `passes_weight_on`, the candidate's
 * joined_loops_weight gets the product of the two clusters' weights, which keeps it growing. */
static bool join_clusters(Series *series, uint32_t parent, uint32_t loop_cluster, const Subgraph *subgraph,
                          bool passes_weight_on, Error *error)
{
    SiteSet child = set_table_get(&series->sets, loop_cluster);
    bool fits = !lies_within(series, loop_cluster, &subgraph->sites);
    for (int s = 0; fits && s < subgraph->sites.count; s++)
        fits = site_set_add(&child, subgraph->sites.site[s]);
    if (!fits || !complete_convex_hull(series, &child))
        return true;
    TRY(add_candidate(series, parent, loop_cluster + 1, &child, error));
    const Cluster *one = &series->clusters[parent], *other = &series->clusters[loop_cluster];
    const float product =
        fmaxf(one->largest_weight, one->joined_loops_weight) * fminf(other->largest_weight, 1);
    Cluster *joined = &series->clusters[set_table_find(&series->sets, &child)];
    if (passes_weight_on)
        joined->joined_loops_weight = fmaxf(joined->joined_loops_weight, product);
    return true;
}

/* Joins a cluster that has a loop to each loop cluster that shares a link with it. Under a symmetry, a
 * cluster with a dangling bond may have no weight, and then growth link by link would never lead from one
 * loop to two. */
static bool join_loops(Series *series, uint32_t parent, const Subgraph *subgraph, Error *error)
{
    const bool is_fit = series->job.direction == DIRECTION_INVERSE;
    if (!has_loop(subgraph))
        return true;
    for (const SubgraphLink *link = subgraph->links; link < subgraph->links_end; link++)
        for (const uint32_t *loop = series->loop_clusters[link->link]; *loop; loop++)
            TRY(join_clusters(series, parent, *loop - 1, subgraph,
                              is_fit && series->clusters[*loop - 1].has_multisite_link, error));
    return true;
}

/* Joins a cluster to each path between symmetry-breaking terms that begins at one of its sites. The clusters
 * in between may have no weight by symmetry, so growth link by link would not get there. */
static bool join_paths(Series *series, uint32_t parent, const Subgraph *subgraph, Error *error)
{
    const size_t *site_links = series->graph->site_link;
    for (int i = 0; i < subgraph->sites.count; i++)
        for (const uint32_t *path = series->loop_clusters[site_links[subgraph->sites.site[i]]]; *path; path++)
            TRY(join_clusters(series, parent, *path - 1, subgraph, false, error));
    return true;
}

/* Lists the convex hull of a loop as a candidate, and expects it to have the loop's weight. If the hull is
 * too large, or no more candidates may be listed, that weight is counted as truncation error instead. */
static bool add_loop_candidate(void *context, const WeightedLoop *loop, Error *error)
{
    Series *series = context;
    const Graph *graph = series->graph;
    SiteSet sites;
    const bool in_hamiltonian = graph->in_hamiltonian[loop->links[0]];
    if (loop->is_complete && may_add_candidates(series) &&
        graph_sites_of_links(graph, loop->links, loop->count, &sites) &&
        complete_convex_hull(series, &sites)) {
        uint32_t number;
        TRY(series_find_or_add(series, &sites, &number, error));
        Cluster *cluster = &series->clusters[number];
        *(in_hamiltonian ? &cluster->loop_weight : &cluster->observed_path_weight) +=
            cluster_wraps_torus(series->problem, &sites) ? 0 : (float)loop->weight;
        if (loop->joins_sources)
            append_loop_cluster(
                series->loop_clusters[graph->site_link[graph_first_site(graph, loop->links[0])]], number);
        return true;
    }
    const Torus *torus = &series->problem->torus;
    if (torus->sites && (int64_t)loop->count >= torus_girth(torus))
        return true;
    if (!in_hamiltonian)
        series->unlisted_weight[loop->links[0]] += loop->weight;
    for (size_t i = 0; in_hamiltonian && i < loop->count; i++) {
        series->unlisted_weight[loop->links[i]] += series->sensitivity[loop->links[i]] * loop->weight;
        series->unlisted_weight[series_entry_of_site(series, graph_first_site(graph, loop->links[i]))] +=
            loop->weight * (double)loop->count;
    }
    return true;
}

/* Sets Series.sensitivity. A change dr in the correlation coefficient of two spins changes their fitted
 * coupling by dr / (s s'), where s = 1 / cosh(h) is the standard deviation of a spin with the
 * magnetisation tanh(h). */
static void find_sensitivities(Series *series)
{
    const Graph *graph = series->graph;
    for (size_t link = 0; link < graph->link_count; link++) {
        const bool is_site = list_length(graph->members, link) == 1;
        double sensitivity = 1;
        if (series->job.direction == DIRECTION_INVERSE && graph->in_hamiltonian[link])
            FOR_LISTED (site, graph->members, link)
                sensitivity *=
                    pow(cosh((double)series_largest_weight(series, (SiteSet){1, {*site}})), is_site ? 2 : 1);
        series->sensitivity[link] = (float)fmin(sensitivity, MOST_SENSITIVITY);
        /* With data on the boundary of what states can give, a fit cannot resolve a correlation below
         * tolerance * sensitivity. So at least that much is assumed. */
        if (series->outcomes & OUTCOME_BOUNDARY && !is_site && graph->in_hamiltonian[link])
            series->correlation[link] =
                (float)fmax(series->correlation[link], fmin(series->job.tolerance * sensitivity, 1));
    }
}

/* Lists as candidates the convex hulls of the loops without a chord. It also lists those of the loops with
 * crossing chords, unless Series.effects_propagate: in that case join_loops reaches them. */
static bool list_loop_candidates(Series *series, Error *error)
{
    const Graph *graph = series->graph;
    double goal = INFINITY;
    for (size_t link = 0; link < graph->link_count; link++)
        goal = fmin(goal, series->goal[link] / series->sensitivity[link]);
    TRY((series->effects_propagate || sources_can_propagate(series, &series->effects_propagate, error)) &&
        chordless_loops_visit(graph, series->correlation,
                              (LoopVisitor){add_loop_candidate, series, LEAST_LOOP_WEIGHT}, error));
    const LoopVisitor crossed = {add_loop_candidate, series,
                                 fmax(CROSSED_LOOP_FRACTION * goal, LEAST_LOOP_WEIGHT)};
    return series->effects_propagate || crossed_loops_visit(graph, series->correlation, crossed, error);
}

bool candidates_extend(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_SUBGRAPH(subgraph);
    uint32_t *tried = ALLOC(&scratch, uint32_t, (size_t)series->graph->sites);
    TRY(pool_check(&scratch, error));
    set_goals(series);
    if (!series->round_count && has_too_many_links(series->graph)) {
        series->end = SERIES_TOO_MANY_CLUSTERS;
        series->long_range.state = LONG_RANGE_MEASURED;
        vector_fill(series->unlisted_weight, INFINITY, series->entry_count);
    }
    for (; series->grown_count < series->solved_count; series->grown_count++) {
        const uint32_t number = series->queue[series->grown_count];
        if (set_table_size(&series->sets, number) == 1 || series_is_whole(series, number))
            continue;
        TRY(series_subgraph(series, number, &subgraph, error));
        const Cluster cluster = series->clusters[number];
        const bool grows = !has_negligible_weight(series, &cluster, &subgraph) && may_add_candidates(series);
        if (is_loop_cluster(series, &cluster, &subgraph))
            record_loop_cluster(series, number, &subgraph);
        if (!grows)
            count_as_truncation(series, &cluster, &subgraph);
        TRY(!grows || grow_by_one_link(series, number, &subgraph, tried, error));
        if (grows || (cluster.joined_loops_weight > 0 && may_add_candidates(series)))
            TRY(join_loops(series, number, &subgraph, error) && join_paths(series, number, &subgraph, error));
    }
    if (!series->round_count)
        find_sensitivities(series);
    return series->round_count > 0 || series->end == SERIES_TOO_MANY_CLUSTERS ||
           list_loop_candidates(series, error);
}

bool candidates_connect_sources(Series *series, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    TRY(sources_visit_paths(series, (LoopVisitor){add_loop_candidate, series, LEAST_LOOP_WEIGHT}, error));
    for (size_t i = 0; i < series->grown_count && series_may_list_more(series); i++) {
        const uint32_t number = series->queue[i];
        if (set_table_size(&series->sets, number) == 1 || series_is_whole(series, number))
            continue;
        TRY(series_subgraph(series, number, &subgraph, error));
        TRY(has_negligible_weight(series, &series->clusters[number], &subgraph) ||
            join_paths(series, number, &subgraph, error));
    }
    return true;
}
