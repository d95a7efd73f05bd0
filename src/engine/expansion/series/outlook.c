#include "engine/expansion/series/outlook.h"

#include "base/vector.h"
#include "model/clusters/loops.h"

/* A cluster with less than this of the goal is not grown, and its own weight stands for all that would
 * follow. */
static const double NEGLIGIBLE = 1e-4;

/* Bounds on the ratio of one weight to the last. Those after it are summed as a geometric series. */
static const double LEAST_RATIO = 0.03, MOST_TAIL_RATIO = 0.75;

static const double LEAST_LOOP = 1e-14, SPREAD = 0.25;
enum { SPREADING_ROUNDS = 3, MOST_CLUSTERS = 1000000, MOST_CLUSTERS_A_LINK = 40 };

static size_t slot_of_site(const Series *series, int32_t site)
{
    return series_graph(series)->link_count + (size_t)site;
}

static void set_goals(Series *series)
{
    const Pieces *pieces = &series->ground->pieces;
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

static bool has_room(Series *series)
{
    if (series->sets.count >
        MOST_CLUSTERS + MOST_CLUSTERS_A_LINK * size_min(series_graph(series)->link_count,
                                                        8 * (size_t)series_graph(series)->sites))
        series->end = SERIES_CROWDED;
    return series->end != SERIES_CROWDED;
}

static void leave_ungrown(Series *series, const Cluster *cluster, const Patch *patch, double factor)
{
    for (size_t i = 0; i < patch->link_count; i++)
        series->unforeseen[patch->links[i].link] += factor * series->profiles[cluster->profile + i];
    for (int i = 0; i < patch->sites.count; i++)
        series->unforeseen[slot_of_site(series, patch->sites.site[i])] +=
            factor * cluster->of_sums / patch->sites.count;
}

static bool is_negligible(const Series *series, const Cluster *cluster, const Patch *patch)
{
    const ExpansionOptions *options = &series->ground->engine->options.expansion;
    TRY(!options->order || options->accuracy > 0);
    for (size_t i = 0; i < patch->link_count; i++)
        TRY(cluster->size <= NEGLIGIBLE * series->goal[patch->links[i].link]);
    return cluster->of_sums <= NEGLIGIBLE * series->job.accuracy_of_sums;
}

static bool add_child(Series *series, uint32_t parent, const SiteSet *sites, Error *error)
{
    uint32_t number;
    TRY(series_foresee(series, sites, &number, error) &&
        RESERVE(&series->pool, series->parents, series->parent_count + 1, error));
    Cluster *child = &series->clusters[number];
    if (child->state == CLUSTER_FORESEEN &&
        !(child->parents && series->parents[child->parents].cluster == parent)) {
        series->parents[series->parent_count] = (Parent){parent, child->parents};
        child->parents = (uint32_t)series->parent_count++;
    }
    return true;
}

/* A cluster that two observed links hold together has no weight. `tried` marks the single sites added. */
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
            const int32_t *ends = graph->members.item + graph->members.start[*link];
            if (list_length(graph->members, (size_t)*link) == 2) {
                uint32_t *other = &tried[ends[ends[0] == patch->sites.site[i]]];
                if (*other == parent + 1)
                    continue;
                *other = parent + 1;
            }
            SiteSet child = patch->sites;
            if (graph_join(graph, (size_t)*link, &child) && hull_close(&series->ground->pieces.hulls, &child))
                TRY(child.count == patch->sites.count || add_child(series, parent, &child, error));
            else
                has_overflowed = true;
        }
    if (has_overflowed)
        leave_ungrown(series, &series->clusters[parent], patch, 1);
    return true;
}

static bool foresee_loop(void *context, const Loop *loop, Error *error)
{
    Series *series = context;
    const Graph *graph = series_graph(series);
    SiteSet sites = {0};
    bool fits = loop->is_closed && has_room(series);
    for (size_t i = 0; fits && i < loop->count; i++)
        fits = graph_join(graph, loop->links[i], &sites);
    if (fits && hull_close(&series->ground->pieces.hulls, &sites)) {
        uint32_t number;
        TRY(series_foresee(series, &sites, &number, error));
        series->clusters[number].loops += series_girdles(series, &sites) ? 0 : (float)loop->weight;
        return true;
    }
    for (size_t i = 0; !series->ground->pieces.problem->torus.sites && i < loop->count; i++) {
        series->unforeseen[loop->links[i]] += loop->weight;
        series->unforeseen[slot_of_site(series, graph_link(graph, loop->links[i]).site[0])] +=
            loop->weight * (double)loop->count;
    }
    return true;
}

bool outlook_widen(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_PATCH(patch);
    uint32_t *tried = TAKE(&scratch, uint32_t, (size_t)series_graph(series)->sites);
    TRY(pool_check(&scratch, error));
    set_goals(series);
    for (; series->grown < series->solved; series->grown++) {
        const uint32_t number = series->queue[series->grown];
        if (set_table_size(&series->sets, number) == 1 || series_is_whole(series, number))
            continue;
        TRY(series_patch(series, number, &patch, error));
        if (is_negligible(series, &series->clusters[number], &patch) || !has_room(series))
            leave_ungrown(series, &series->clusters[number], &patch, 1);
        else
            TRY(grow(series, number, &patch, tried, error));
    }
    return series->rounds > 0 || series->end == SERIES_CROWDED ||
           loops_visit(series_graph(series), series->strength, LEAST_LOOP, foresee_loop, series, error);
}

/* One of the parents of a foreseen cluster. */
typedef struct {
    const Cluster *cluster;
    Subset members;
    double factor; /* from its weights to those expected */
} Elder;

typedef struct {
    Pool pool;
    Patch patch;
    size_t count;
    Elder *elders;
    float *expected; /* on each link */
} Family;

static void family_free(Family *family)
{
    patch_free(&family->patch);
    pool_free(&family->pool);
}

static bool gather_elders(Family *family, const Series *series, const Cluster *cluster, Error *error)
{
    family->count = 0;
    for (uint32_t at = cluster->parents; at; at = series->parents[at].next) {
        const uint32_t parent = series->parents[at].cluster;
        const SiteSet sites = set_table_get(&series->sets, parent);
        TRY(RESERVE(&family->pool, family->elders, family->count + 1, error));
        family->elders[family->count++] =
            (Elder){&series->clusters[parent], site_set_shared(&family->patch.sites, &sites), 0};
    }
    return true;
}

/* Along a chain, weights multiply: w(A + B) = w(A) w(B) / w(A and B). Returns the most that a pair gives. */
static double extrapolate(Family *family, const Series *series)
{
    double most = 0;
    for (Elder *one = family->elders; one < family->elders + family->count; one++)
        for (Elder *other = family->elders; other < one; other++) {
            const Subset shared = one->members & other->members;
            const double smaller = fminf(one->cluster->size, other->cluster->size),
                         larger = fmaxf(one->cluster->size, other->cluster->size);
            if (!shared || shared == one->members || shared == other->members || smaller == 0)
                continue;
            const SiteSet sites = site_set_pick(&family->patch.sites, shared);
            const uint32_t overlap = set_table_find(&series->sets, &sites);
            const double ratio = fmax(
                larger / fmax(overlap == NO_SET ? 0 : series->clusters[overlap].size, larger), LEAST_RATIO);
            const double weight = smaller * ratio / (1 - fmin(ratio, MOST_TAIL_RATIO));
            one->factor = fmax(one->factor, weight / one->cluster->size);
            other->factor = fmax(other->factor, weight / other->cluster->size);
            most = fmax(most, weight);
        }
    return most;
}

static bool expect(Outlook *outlook, Series *series, uint32_t cluster, size_t slot, double weight,
                   Error *error)
{
    if (weight == 0)
        return true;
    series->truncation[slot] += weight;
    outlook->largest[slot] = fmaxf(outlook->largest[slot], (float)weight);
    if (weight < NEGLIGIBLE * series->goal[slot])
        return true;
    TRY(RESERVE(&outlook->pool, outlook->expected, outlook->count + 1, error));
    outlook->expected[outlook->count++] = (Expectation){cluster, (uint32_t)slot, (float)weight};
    return true;
}

/* A link gets the weight that its parents have there, scaled down; one that none of them has gets the most.
 */
static bool expect_of(Outlook *outlook, Series *series, uint32_t number, Family *family, Error *error)
{
    const Cluster *cluster = &series->clusters[number];
    const Patch *patch = &family->patch;
    TRY(series_patch(series, number, &family->patch, error) &&
        gather_elders(family, series, cluster, error) &&
        RESERVE(&family->pool, family->expected, patch->link_count, error));
    const double most = extrapolate(family, series);
    double of_sums = 0;
    for (size_t i = 0; i < patch->link_count; i++)
        family->expected[i] = -1;
    for (const Elder *elder = family->elders; elder < family->elders + family->count; elder++) {
        const float *profile = series->profiles + elder->cluster->profile;
        of_sums = fmax(of_sums, elder->factor * elder->cluster->of_sums);
        for (size_t i = 0; elder->factor > 0 && i < patch->link_count; i++)
            if (!(patch->links[i].members & ~elder->members))
                family->expected[i] = fmaxf(family->expected[i], (float)elder->factor * *profile++);
    }
    for (size_t i = 0; i < patch->link_count; i++)
        TRY(expect(outlook, series, number, patch->links[i].link,
                   fmax(family->expected[i] < 0 ? most : family->expected[i], cluster->loops), error));
    for (int i = 0; i < patch->sites.count; i++)
        TRY(expect(outlook, series, number, slot_of_site(series, patch->sites.site[i]),
                   fmax(of_sums / patch->sites.count, cluster->loops), error));
    return true;
}

static bool is_whole_at(const Series *series, size_t slot)
{
    const Graph *graph = series_graph(series);
    return series
        ->components[slot < graph->link_count ? graph_component_of_link(graph, slot)
                                              : graph->component[slot - graph->link_count]]
        .is_whole;
}

bool outlook_make(Outlook *outlook, Series *series, Error *error)
{
    AT_SCOPE_END(family_free) Family family = {0};
    *outlook = (Outlook){0};
    outlook->largest = TAKE(&outlook->pool, float, series_slots(series));
    TRY(pool_check(&outlook->pool, error));
    for (size_t slot = 0; slot < series_slots(series); slot++) {
        const size_t links = series_graph(series)->link_count;
        const double doubt = series->doubt[slot < links ? slot : series_graph(series)->own[slot - links]];
        series->truncation[slot] = doubt + (is_whole_at(series, slot) ? 0 : series->unforeseen[slot]);
    }
    for (uint32_t number = 0; number < series->sets.count; number++) {
        const Cluster *cluster = &series->clusters[number];
        const bool has_pair = cluster->parents && series->parents[cluster->parents].next;
        if (cluster->state == CLUSTER_FORESEEN && (has_pair || cluster->loops > 0) &&
            !series->components[series_component_index(series, number)].is_whole)
            TRY(expect_of(outlook, series, number, &family, error));
    }
    return true;
}

void outlook_free(Outlook *outlook)
{
    pool_free(&outlook->pool);
}

bool outlook_spread(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    const Graph *graph = series_graph(series);
    double *at_site = TAKE(&scratch, double, (size_t)graph->sites);
    TRY(pool_check(&scratch, error));
    for (int round = 0; round < SPREADING_ROUNDS; round++) {
        for (size_t link = 0; link < graph->link_count; link++)
            FOR_LISTED (site, graph->members, link)
                at_site[*site] = fmax(at_site[*site], graph->binds[link] ? series->truncation[link] : 0);
        for (size_t link = 0; link < graph->link_count; link++)
            FOR_LISTED (site, graph->members, link)
                series->truncation[link] = fmax(series->truncation[link], SPREAD * at_site[*site]);
    }
    return true;
}
