/* A candidate is an unsolved cluster, and its parents are the solved clusters that grow into it by one
 * link or one loop. The range is the measured range of the correlations, in links. */
#include "engine/expansion/series/outlook.h"

#include "base/vector.h"
#include "engine/expansion/series/foresight.h"

/* Bounds on the ratio of the next cluster weight to the last one. All later weights are summed as a
 * geometric series, whose ratio is at most MOST_TAIL_RATIO. */
static const double LEAST_RATIO = 0.03, MOST_TAIL_RATIO = 0.75;

/* Weights that decay only as fast as the correlations add up to (range - 1) times the last weight. Larger
 * weights that decay faster may hide them. So SLOW_TAIL_SHARE of that sum is always expected, and at least
 * (range - SHORT_RANGE) times the last weight. */
static const double HIDDEN_SHARE = 0.15, SHORT_RANGE = 4;

/* A truncation error above this is reported as infinite, since the series then says nothing about its own
 * error. The unit is a term's bound for an expectation value, and the inverse of its scale for lambda. */
static const double MEANINGLESS = 1;

/* The weight in an expectation value is proportional to the field at the far end of the cluster, which may
 * be small by accident. So every link of a candidate expects at least this fraction of the candidate's
 * largest weight. */
static const double LEAST_SHARE = 0.3;

/* The weight of a single site is its field, which says nothing about how fast weights decay. So if two
 * parents share only one site, the ratio of successive weights is limited to this multiple of the
 * strongest correlation across a link. */
static const double SITE_RATIO = 2;

/* The final truncation error of a link is at least this fraction of that of each link that shares a site
 * with it. The fraction is larger where effects propagate, as expectation values vary more by accident
 * than fitted couplings do. */
static const double SPREAD = 0.25, FORWARD_SPREAD = 0.4;
enum { SPREADING_ROUNDS = 3 };

/* A series that stalls has solved only some of the clusters that it needs. Their weights would cancel in
 * part against those of the others, so its error is larger and less local than after a finished round. Its
 * truncation errors are multiplied by STALLED_MARGIN, and spread to neighbouring links by STALLED_SPREAD. */
static const double STALLED_MARGIN = 2, STALLED_SPREAD = 0.7;

/* Core-seconds for each link of a candidate, and for each pair of its parents. */
static const double ESTIMATING_WORK = 2e-7;

/* One parent of a candidate. */
typedef struct {
    const Cluster *cluster;
    /* Subsets of the candidate's sites: those of the parent, and those of the loop cluster that is joined
     * to the parent, or 0. */
    Subset members, ring;
    double factor; /* the ratio of the candidate's expected weights to this parent's weights */
} Elder;

/* A candidate while its weight is being estimated. */
typedef struct {
    Pool *pool;
    Patch *patch;
    size_t count;
    Elder *elders;
    /* For each of its links, the weight extrapolated from the parents, and the weight induced by the
     * fields. */
    float *expected, *by_fields;
    double range; /* the largest range of correlations among its sites */
} Family;

static Subset members_of(const Family *family, const Series *series, uint32_t cluster)
{
    const SiteSet sites = set_table_get(&series->sets, cluster);
    return site_set_shared(&family->patch->sites, &sites);
}

static bool gather_elders(Family *family, const Series *series, const Cluster *cluster, Error *error)
{
    family->count = 0;
    for (uint32_t at = cluster->parents; at; at = series->parents[at].next) {
        const Parent *parent = &series->parents[at];
        TRY(RESERVE(family->pool, family->elders, family->count + 1, error));
        family->elders[family->count++] =
            (Elder){&series->clusters[parent->cluster], members_of(family, series, parent->cluster),
                    parent->ring ? members_of(family, series, parent->ring - 1) : 0, 0};
    }
    return true;
}

/* The sum of the next weight and all later ones, in units of the last weight, if successive weights have
 * this ratio: ratio / (1 - ratio), or more if the correlations have a long range. */
static double with_tail(const Family *family, double ratio)
{
    return fmax(ratio * fmax(1 / (1 - fmin(ratio, MOST_TAIL_RATIO)), family->range),
                fmax(HIDDEN_SHARE * (family->range - 1), family->range - SHORT_RANGE));
}

/* Whether a link has two or more sites and belongs to the Hamiltonian. */
static bool is_bond(const Series *series, const struct PatchLink *link)
{
    return link->members & (link->members - 1) && series_graph(series)->binds[link->link];
}

static double strongest_bond(const Family *family, const Series *series)
{
    double strongest = 0;
    for (size_t i = 0; i < family->patch->link_count; i++)
        strongest = fmax(strongest, series->strength[family->patch->links[i].link]);
    return strongest;
}

/* The product of the correlations across the candidate's couplings that a parent lacks. */
static double correlation_beyond(const Family *family, const Series *series, const Elder *elder)
{
    double product = 1;
    for (const struct PatchLink *link = family->patch->links;
         link < family->patch->links + family->patch->link_count; link++)
        if (link->members & ~elder->members && is_bond(series, link))
            product *= series->strength[link->link];
    return product;
}

/* The factor from a parent's weight to that of its union with a loop cluster. The longer loop runs along
 * the other links of the loop cluster, instead of those that it shares with the parent. */
static double gain_by_ring(const Family *family, const Series *series, const Elder *elder)
{
    double product = 1, strongest = 0;
    int shared = 0;
    for (const struct PatchLink *link = family->patch->links;
         link < family->patch->links + family->patch->link_count; link++)
        if (is_bond(series, link) && !(link->members & ~elder->ring)) {
            strongest = fmax(strongest, series->strength[link->link]);
            shared += !(link->members & ~elder->members);
            product *= link->members & ~elder->members ? series->strength[link->link] : 1;
        }
    return product > 0 ? with_tail(family, fmin(product / pow(strongest, shared), 1)) : 0;
}

/* A parent's weight divided by the largest weight among its subclusters with one site less; at most 1. */
static double last_ratio(const Family *family, const Series *series, const Elder *elder)
{
    double before = elder->cluster->size;
    FOR_MEMBERS (i, elder->members) {
        const SiteSet sites = site_set_pick(&family->patch->sites, elder->members ^ (Subset)1 << i);
        before = fmax(before, series_largest_weight(series, sites));
    }
    return before > 0 ? elder->cluster->size / before : 0;
}

/* Sets each parent's factor, and returns the largest weight expected of the candidate. For two parents A
 * and B that together span it, the weights multiply as they do along a chain:
 * W(A union B) = W(A) W(B) / W(A intersection B). */
static double extrapolate(Family *family, const Series *series)
{
    double most = 0;
    bool has_pair = false;
    for (Elder *one = family->elders; one < family->elders + family->count; one++)
        if (one->ring)
            most = fmax(most, (one->factor = gain_by_ring(family, series, one)) * one->cluster->size);
    for (Elder *one = family->elders; one < family->elders + family->count; one++)
        for (Elder *other = family->elders; other < one; other++) {
            const Subset shared = one->members & other->members;
            const double smaller = fminf(one->cluster->size, other->cluster->size),
                         larger = fmaxf(one->cluster->size, other->cluster->size);
            if (one->ring || other->ring || !shared || shared == one->members || shared == other->members ||
                smaller == 0 ||
                !patch_is_hull_of(family->patch, &series_operators(series)->hulls,
                                  one->members | other->members))
                continue;
            const SiteSet sites = site_set_pick(&family->patch->sites, shared);
            const double by_overlap = larger / fmax(series_largest_weight(series, sites), larger),
                         ratio = fmax(sites.count == 1
                                          ? fmin(by_overlap, SITE_RATIO * strongest_bond(family, series))
                                          : by_overlap,
                                      LEAST_RATIO);
            double weight = smaller * with_tail(family, ratio);
            /* A weight in an expectation value propagates along a dangling bond, however small the other
             * parent's weight has come out. And for an overlap of one or two sites, the ratio so far says
             * little about the next. */
            if (series->passes_effects)
                weight = fmax(weight,
                              larger * fmin(sites.count <= 2 ? 1 : ratio,
                                            correlation_beyond(family, series,
                                                               one->cluster->size == larger ? one : other)));
            one->factor = fmax(one->factor, weight / one->cluster->size);
            other->factor = fmax(other->factor, weight / other->cluster->size);
            most = fmax(most, weight);
            has_pair = true;
        }
    /* Without such a pair, each parent is extrapolated alone. That happens if the other parents have no
     * weight or are unsolved, as when an effect spreads from one place. */
    for (Elder *one = family->elders; !has_pair && one < family->elders + family->count; one++)
        if (!one->ring) {
            one->factor = fmin(correlation_beyond(family, series, one), last_ratio(family, series, one)) *
                          fmax(family->range, 1);
            most = fmax(most, one->factor * one->cluster->size);
        }
    return most;
}

/* Adds a candidate's expected weight to one entry of Series.truncation, and lists it unless it is
 * negligible. */
static bool expect(Outlook *outlook, Series *series, uint32_t cluster, size_t slot, double weight,
                   Error *error)
{
    if (weight == 0)
        return true;
    series->truncation[slot] += weight;
    outlook->largest[slot] = fmaxf(outlook->largest[slot], (float)weight);
    if (weight < NEGLIGIBLE * series->goal[slot])
        return true;
    TRY(RESERVE(outlook->pool, outlook->expected, outlook->count + 1, error));
    outlook->expected[outlook->count++] = (Expectation){cluster, (uint32_t)slot, (float)weight};
    return true;
}

/* However weak a link that leads out of a parent, its expectation value is about the product of those of
 * its sites. So the link gets the parent's weight at its inner site, times the values `alone` of its outer
 * sites. */
static void pass_to_fields(Family *family, const Series *series, const Elder *elder, const float *alone)
{
    const Patch *patch = family->patch;
    const float *profile = series->profiles + elder->cluster->profile;
    float at_site[MOST_SET_SITES] = {0};
    for (const struct PatchLink *link = patch->links; link < patch->links + patch->link_count; link++)
        if (!(link->members & ~elder->members)) {
            if (__builtin_popcount(link->members) == 1)
                at_site[__builtin_ctz(link->members)] = *profile;
            profile++;
        }
    for (size_t i = 0; i < patch->link_count; i++) {
        const Subset outer = patch->links[i].members & ~elder->members;
        if (!outer)
            continue;
        float weight = 0;
        FOR_MEMBERS (site, patch->links[i].members & elder->members)
            weight = fmaxf(weight, at_site[site]);
        FOR_MEMBERS (site, outer)
            weight *= alone[site];
        family->by_fields[i] = fmaxf(family->by_fields[i], weight);
    }
}

static bool expect_by_fields(Family *family, const Series *series, Error *error)
{
    const Patch *patch = family->patch;
    float alone[MOST_SET_SITES] = {0};
    TRY(RESERVE(family->pool, family->by_fields, patch->link_count, error));
    memset(family->by_fields, 0, patch->link_count * sizeof *family->by_fields);
    if (series->job.direction != DIRECTION_FORWARD)
        return true;
    for (int i = 0; i < patch->sites.count; i++)
        alone[i] = fminf(series_largest_weight(series, (SiteSet){1, {patch->sites.site[i]}}), 1);
    for (const Elder *elder = family->elders; elder < family->elders + family->count; elder++)
        pass_to_fields(family, series, elder, alone);
    return true;
}

/* Adds a candidate's expected weights to the truncation errors. Each link gets the weight that the parents
 * have there, times their factors. A link that no parent has gets the largest expected weight. */
static bool expect_of(Outlook *outlook, Series *series, uint32_t number, Family *family, Error *error)
{
    const Cluster *cluster = &series->clusters[number];
    const Patch *patch = family->patch;
    TRY(series_patch(series, number, family->patch, error) && gather_elders(family, series, cluster, error) &&
        expect_by_fields(family, series, error) &&
        RESERVE(family->pool, family->expected, patch->link_count, error));
    series->listing_work += ESTIMATING_WORK * (double)(patch->link_count + family->count * family->count);
    family->range = 0;
    for (int i = 0; i < patch->sites.count; i++)
        family->range = fmax(family->range, series->evidence.range[patch->sites.site[i]]);
    const float loops = fmaxf(cluster->loops, cluster->measured);
    const double most = extrapolate(family, series), least = series->passes_effects ? LEAST_SHARE * most : 0;
    /* A correlated domain adds to every site that it covers, so weights may grow with the length of a
     * cluster, up to the range of the correlations. */
    const double growth = fmax(family->range / patch->sites.count, 1);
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
                   fmax(growth * (family->expected[i] < 0 ? most : fmax(family->expected[i], least)),
                        fmaxf(family->by_fields[i],
                              fmaxf(loops * series->sensitivity[patch->links[i].link], cluster->glued)) +
                            (series_graph(series)->binds[patch->links[i].link] ? 0 : cluster->paths)),
                   error));
    for (int i = 0; i < patch->sites.count; i++)
        TRY(expect(outlook, series, number, series_slot_of_site(series, patch->sites.site[i]),
                   fmax(growth * of_sums / patch->sites.count, loops), error));
    return true;
}

/* The truncation error that no candidate accounts for. It comes from the successors of clusters that were
 * not grown, from loops too long for any cluster, and from the phase with all spins reversed. */
static double beyond_foresight(const Series *series, size_t slot)
{
    const Graph *graph = series_graph(series);
    const size_t link = series_link_of_slot(series, slot);
    const Component *component = &series->components[graph_component_of_link(graph, link)];
    if (component->is_whole)
        return 0;
    double range = 1, loops = 0;
    FOR_LISTED (site, graph->members, link) {
        range = fmax(range, series->evidence.range[*site]);
        loops = fmax(loops, series->evidence.long_loops[*site]);
    }
    const double sensitivity = slot == link ? series->sensitivity[link] : 1;
    return range * series->unforeseen[slot] +
           sensitivity * (loops + sensitivity * component->reversed_weight);
}

bool outlook_make(Outlook *outlook, Series *series, Error *error)
{
    SCOPED_PATCH(patch);
    Family family = {.pool = outlook->pool, .patch = &patch};
    outlook->largest = TAKE(outlook->pool, float, series_slots(series));
    TRY(pool_check(outlook->pool, error));
    for (size_t slot = 0; slot < series_slots(series); slot++)
        series->truncation[slot] =
            series->doubt[series_link_of_slot(series, slot)] + beyond_foresight(series, slot);
    for (uint32_t number = 0; number < series->sets.count; number++) {
        const Cluster *cluster = &series->clusters[number];
        if (cluster->state == CLUSTER_FORESEEN &&
            (cluster->parents || cluster->loops > 0 || cluster->measured > 0 || cluster->paths > 0) &&
            !series->components[series_component_index(series, number)].is_whole)
            TRY(expect_of(outlook, series, number, &family, error));
    }
    return true;
}

bool outlook_spread(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    const Graph *graph = series_graph(series);
    double *at_site = TAKE(&scratch, double, (size_t)graph->sites);
    TRY(pool_check(&scratch, error));
    const bool has_stalled = series->end != SERIES_COMPLETE;
    const double spread = has_stalled ? STALLED_SPREAD : series->passes_effects ? FORWARD_SPREAD : SPREAD;
    vector_scale(series->truncation, has_stalled ? STALLED_MARGIN : 1, series_slots(series));
    for (int round = 0; round < SPREADING_ROUNDS; round++) {
        for (size_t link = 0; link < graph->link_count; link++)
            FOR_LISTED (site, graph->members, link)
                at_site[*site] = fmax(at_site[*site], graph->binds[link] ? series->truncation[link] : 0);
        for (size_t link = 0; link < graph->link_count; link++)
            FOR_LISTED (site, graph->members, link)
                series->truncation[link] = fmax(series->truncation[link], spread * at_site[*site]);
    }
    for (size_t slot = 0; slot < series_slots(series); slot++)
        series->truncation[slot] =
            series->truncation[slot] <= MEANINGLESS ? series->truncation[slot] : INFINITY;
    return true;
}
