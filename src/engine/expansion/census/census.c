#include "engine/expansion/census/census.h"

#include "base/random.h"
#include "base/vector.h"

/* Core-seconds for listing, per link that touches a cluster and per site of that cluster. */
static const double LISTING_WORK = 2e-7;

enum { MOST_SETS = 200000, MOST_SETS_A_SITE = 40 };

/* Lists the terms that contain each operator, in two passes. The first, with `fills` false, only counts
 * them. */
static void list_uses(Census *census, bool fills)
{
    const Problem *problem = &census->whole->problem;
    for (size_t term = 0; term < problem->terms.count + problem->observed.count; term++) {
        const bool is_observed = term >= problem->terms.count;
        const TermList *list = is_observed ? &problem->observed : &problem->terms;
        const size_t j = term - (is_observed ? problem->terms.count : 0);
        for (int64_t p = list->start[j]; p < list->start[j + 1]; p++) {
            const uint32_t piece = (is_observed ? census->pieces.of_observed : census->pieces.of_terms)[p];
            if (fills)
                census->uses[census->first_use[piece + 1]++] = (struct PieceUse){term, list->weight[p]};
            else
                census->first_use[piece + 2]++;
        }
    }
}

/* Hashes the links. An operator's data is set to a hash of the terms that contain it, so that clusters
 * count as isomorphic only if they are so for all values of the parameters. The hash of a site includes
 * its g factor. */
static bool describe_pieces(Census *census, Error *error)
{
    const Problem *problem = &census->whole->problem;
    Pieces *pieces = &census->pieces;
    census->first_use = TAKE(&census->pool, size_t, pieces->count + 2);
    census->uses = TAKE(&census->pool, struct PieceUse,
                        terms_products(&problem->terms) + terms_products(&problem->observed));
    census->link_hashes = TAKE(&census->pool, uint64_t, pieces->graph.link_count);
    TRY(pool_check(&census->pool, error));
    list_uses(census, false);
    for (size_t p = 0; p < pieces->count; p++)
        census->first_use[p + 2] += census->first_use[p + 1];
    list_uses(census, true);
    for (size_t p = 0; p < pieces->count; p++) {
        uint64_t hash = 0;
        for (size_t u = census->first_use[p]; u < census->first_use[p + 1]; u++)
            hash = likeness_mix(scramble(hash + census->uses[u].term), census->uses[u].weight);
        pieces->data[p].lower = (double)(hash >> 11);
    }
    for (size_t link = 0; link < pieces->graph.link_count; link++)
        census->link_hashes[link] = scramble(likeness_of_link(pieces, link));
    for (int site = 0; site < problem->sites; site++) {
        uint64_t *hash = &census->link_hashes[pieces->graph.own[site]];
        *hash = likeness_mix(likeness_mix(*hash, census->whole->moments[site].factor),
                             census->whole->moments[site].g);
    }
    return true;
}

static bool find_anchors(Census *census, Error *error)
{
    const Problem *problem = &census->whole->problem;
    size_t anchors = 0;
    census->is_anchor = TAKE(&census->pool, bool, (size_t)problem->sites);
    TRY(pool_check(&census->pool, error));
    for (int site = 0; site < problem->sites; site++)
        anchors += census->is_anchor[site] = torus_is_in_first_cell(&problem->torus, site);
    census->sites_an_anchor = problem->sites / (double)anchors;
    return true;
}

static int anchors_in(const Census *census, const SiteSet *sites)
{
    int count = 0;
    for (int i = 0; i < sites->count; i++)
        count += census->is_anchor[sites->site[i]];
    return count;
}

/* Lists a cluster if it fits and contains an anchor. Otherwise `number` gets NO_SET. Only the longest
 * straight clusters wrap round the torus, and their weights are far below those of compact clusters of the
 * same size. */
static bool add_cluster(Census *census, const SiteSet *sites, bool fits, uint32_t *number, Error *error)
{
    const bool has_room = fits && !cluster_wraps_torus(&census->whole->problem, sites);
    *number = NO_SET;
    census->has_overflowed |= !has_room;
    return !has_room || !anchors_in(census, sites) || set_table_add(&census->sets, sites, number, error);
}

/* Lists the smallest cluster of each link. An observed product on distant sites is refused, since smaller
 * clusters give no sign of the weight of those that would connect its sites. */
static bool seed(Census *census, Error *error)
{
    SCOPED_PATCH(patch);
    const Graph *graph = &census->pieces.graph;
    for (size_t link = 0; link < graph->link_count; link++) {
        SiteSet sites;
        uint32_t number;
        const bool fits = hull_of_link(&census->pieces.hulls, link, &sites);
        TRY(add_cluster(census, &sites, fits, &number, error) && patch_open(&patch, graph, &sites, error));
        if (!patch_is_bound(&patch, graph))
            return REFUSE(error,
                          "--engine expansion cannot follow a local value over temperature if its sites are "
                          "more than three bonds apart");
        census->least_order = (int)fmax(census->least_order, sites.count);
    }
    return true;
}

bool census_open(Census *census, const Specimen *whole, int order, Error *error)
{
    *census = (Census){.whole = whole, .limit = MOST_SET_SITES + 1};
    return pieces_open(&census->pieces, &whole->problem, false, order, error) &&
           describe_pieces(census, error) && find_anchors(census, error) && seed(census, error);
}

void census_free(Census *census)
{
    for (size_t i = 0; i < census->kind_count; i++)
        specimen_free(&census->kinds[i]->specimen);
    pieces_free(&census->pieces);
    pool_free(&census->sets.pool);
    pool_free(&census->pool);
}

/* Adds to a cluster's spin system the part of one term that lies within the cluster. */
static bool restrict_term(const Census *census, const Patch *patch, size_t term, Specimen *part, Error *error)
{
    TermList *list =
        term < census->whole->problem.terms.count ? &part->problem.terms : &part->problem.observed;
    const double shares = list == &part->problem.terms ? problem_shares(&census->whole->problem) : 1;
    TRY(terms_begin(list, &part->pool, error));
    for (size_t i = 0; i < patch->link_count; i++)
        FOR_PIECES (p, &census->pieces, patch->links[i].link)
            for (const struct PieceUse *use = census->uses + census->first_use[p];
                 use < census->uses + census->first_use[p + 1]; use++) {
                if (use->term != term)
                    continue;
                const Pauli moved = product_within_cluster(census->pieces.pieces[p].pauli, &patch->sites);
                TRY(terms_extend(list, &part->pool, shares * use->weight, &moved, error));
            }
    return true;
}

static bool classify(Census *census, const SiteSet *sites, uint32_t *kind, Error *error);

static bool add_kind(Census *census, Patch *patch, Error *error)
{
    const Problem *problem = &census->whole->problem;
    TRY(patch_find_parts(patch, &census->pieces.hulls, SIZE_MAX, error));
    ClusterKind *kind = TAKE(&census->pool, ClusterKind, 1);
    uint32_t *parts = TAKE(&census->pool, uint32_t, patch->part_count);
    TRY(pool_check(&census->pool, error));
    *kind = (ClusterKind){.part_count = patch->part_count, .parts = parts};
    for (size_t i = 0; i < patch->part_count; i++) {
        const SiteSet sites = site_set_pick(&patch->sites, patch->parts[i]);
        TRY(classify(census, &sites, &parts[i], error));
    }
    TRY(pool_reserve(&census->pool, &census->kinds, census->kind_count + 1, sizeof(void *), error));
    census->kinds[census->kind_count++] = kind;
    TRY(specimen_begin_part(&kind->specimen, census->whole, patch->sites.site, patch->sites.count, error));
    for (size_t term = 0; term < problem->terms.count + problem->observed.count; term++)
        TRY(restrict_term(census, patch, term, &kind->specimen, error));
    return true;
}

/* Finds the class of a cluster by its graph hash, and adds the class if it is new. */
static bool classify(Census *census, const SiteSet *sites, uint32_t *kind, Error *error)
{
    SCOPED_PATCH(patch);
    uint32_t number;
    const size_t known = census->likenesses.count;
    TRY(patch_open(&patch, &census->pieces.graph, sites, error));
    const Word hash = likeness_of_patch(&census->pieces, census->link_hashes, &patch, NULL);
    TRY(word_set_add(&census->likenesses, &census->pool, hash, &number, error));
    if (number == known) {
        TRY(RESERVE(&census->pool, census->kind_of, known + 1, error) && add_kind(census, &patch, error));
        census->kind_of[number] = (uint32_t)census->kind_count - 1;
    }
    *kind = census->kind_of[number];
    return true;
}

/* Merges an outgoing link into an equivalent group. The links of the first cluster of a class are not
 * merged, so that there is one that leads to each class of larger cluster. */
static bool add_exit(Census *census, ClusterKind *kind, ClusterExit way_out, Error *error)
{
    for (ClusterExit *known = kind->exits; kind->count > 0 && known < kind->exits + kind->exit_count; known++)
        if (known->size == way_out.size &&
            census->link_hashes[known->link] == census->link_hashes[way_out.link]) {
            known->count += way_out.count;
            return true;
        }
    TRY(RESERVE(&census->pool, kind->exits, kind->exit_count + 1, error));
    kind->exits[kind->exit_count++] = way_out;
    return true;
}

/* Adds a cluster to the lattice constant of its class, and lists the clusters that one more link makes of
 * it. A cluster of n sites is listed once for each translation that puts one of its sites on an anchor, so
 * each anchor in it counts 1 / n. */
static bool widen(Census *census, const SiteSet *sites, ClusterKind *kind, Error *error)
{
    const Graph *graph = &census->pieces.graph;
    const double count = census->sites_an_anchor * anchors_in(census, sites) / sites->count;
    for (int i = 0; i < sites->count; i++)
        FOR_LISTED (link, graph->touching, sites->site[i]) {
            SiteSet wider = *sites;
            bool leads_out = false;
            FOR_LISTED (member, graph->members, *link)
                leads_out |= site_set_find(sites, *member) < 0;
            if (!leads_out || !graph->binds[*link])
                continue;
            ClusterExit way_out = {.link = (uint32_t)*link, .count = count};
            const bool fits = sites->count == 1 ? hull_of_link(&census->pieces.hulls, way_out.link, &wider)
                                                : graph_join(graph, way_out.link, &wider) &&
                                                      hull_close(&census->pieces.hulls, &wider);
            TRY(add_cluster(census, &wider, fits, &way_out.larger, error));
            way_out.size = way_out.larger == NO_SET ? MOST_SET_SITES + 1 : wider.count;
            TRY(add_exit(census, kind, way_out, error));
        }
    kind->count += count;
    return true;
}

bool census_grow(Census *census, int order, Error *error)
{
    while (census->order < order && census->order + 1 < census->limit) {
        const int size = census->order + 1;
        if (census->sets.count > MOST_SETS + MOST_SETS_A_SITE * (size_t)census->whole->problem.sites) {
            census->limit = size;
            break;
        }
        for (uint32_t number = 0, kind; number < census->sets.count; number++) {
            if (set_table_size(&census->sets, number) != size)
                continue;
            const SiteSet sites = set_table_get(&census->sets, number);
            TRY(classify(census, &sites, &kind, error) && widen(census, &sites, census->kinds[kind], error) &&
                RESERVE(&census->pool, census->kind_of_set, census->sets.count, error));
            census->kind_of_set[number] = kind;
        }
        census->kinds_by[census->order = size] = census->kind_count;
    }
    return true;
}

int census_next_order(const Census *census, int order)
{
    int next = census->has_overflowed ? MOST_SET_SITES + 1 : 0;
    for (uint32_t number = 0; number < census->sets.count; number++) {
        const int size = set_table_size(&census->sets, number);
        next = size > order && (!next || size < next) ? size : next;
    }
    return next;
}

double census_work(const Census *census, int size)
{
    const Graph *graph = &census->pieces.graph;
    double links = 0;
    for (uint32_t number = 0; number < census->sets.count; number++)
        for (int i = 0; set_table_size(&census->sets, number) == size && i < size; i++)
            links += (double)list_length(graph->touching,
                                         (size_t)census->sets.sites[census->sets.start[number] + i]);
    return LISTING_WORK * links * size;
}

double census_piece_weight(const Census *census, const double *coefficients, size_t p)
{
    const Problem *problem = &census->whole->problem;
    double weight = 0;
    for (const struct PieceUse *use = census->uses + census->first_use[p];
         use < census->uses + census->first_use[p + 1]; use++)
        weight += use->term < problem->count ? coefficients[use->term] * use->weight : 0;
    return weight * problem_shares(problem);
}

/* A weight is the cluster's result minus its subclusters' weights. So, from the largest class down, each
 * class subtracts its multiplier from those of its subclusters. */
void census_weights(const Census *census, int order, double *weights)
{
    const size_t count = census->kinds_by[order];
    for (size_t i = 0; i < count; i++)
        weights[i] = census->kinds[i]->count;
    for (size_t i = count; i-- > 0;) {
        /* The graph hash may put translated copies of a cluster in different classes, so a count need not
         * be an integer. Only one that is close to an integer is rounded. */
        weights[i] = fabs(weights[i] - round(weights[i])) < 1e-6 ? round(weights[i]) : weights[i];
        for (size_t part = 0; part < census->kinds[i]->part_count; part++)
            weights[census->kinds[i]->parts[part]] -= weights[i];
    }
}
