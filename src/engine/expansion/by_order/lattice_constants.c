/* A link is a set of sites on which an operator acts. On an infinite lattice, which a torus represents, the
 * anchors are the sites of one unit cell. In a finite system every site is an anchor. */
#include "engine/expansion/by_order/lattice_constants.h"

#include "base/random.h"
#include "base/vector.h"

/* Listing the clusters that grow from one cluster takes LISTING_WORK * (links that touch it) * (its sites)
 * core-seconds. */
static const double LISTING_WORK = 2e-7;

/* No further order is counted once more than MOST_SETS + MOST_SETS_PER_SITE * sites clusters are listed. */
enum { MOST_SETS = 200000, MOST_SETS_PER_SITE = 40 };

/* Builds self->uses, the list of the terms that contain each operator. It is called twice: with `fills` false
 * to count them, and with `fills` true to store them. */
static void list_operator_uses(LatticeConstants *self, bool fills)
{
    const Problem *problem = &self->whole->problem;
    for (size_t term = 0; term < problem->terms.count + problem->observed.count; term++) {
        const bool is_observed = term >= problem->terms.count;
        const TermList *list = is_observed ? &problem->observed : &problem->terms;
        const size_t j = term - (is_observed ? problem->terms.count : 0);
        for (int64_t p = list->start[j]; p < list->start[j + 1]; p++) {
            const uint32_t op = (is_observed ? self->operators.of_observed : self->operators.of_terms)[p];
            if (fills)
                self->uses[self->first_use[op + 1]++] = (struct OperatorUse){term, list->weight[p]};
            else
                self->first_use[op + 2]++;
        }
    }
}

/* Sets self->link_hashes. Each operator is hashed by the terms that contain it, rather than by its
 * coefficient, so that clusters count as isomorphic only if they are so for all values of the parameters. The
 * hash of a site includes its g factor. */
static bool hash_links(LatticeConstants *self, Error *error)
{
    const Problem *problem = &self->whole->problem;
    LinkOperators *operators = &self->operators;
    self->first_use = ALLOC(&self->pool, size_t, operators->count + 2);
    self->uses = ALLOC(&self->pool, struct OperatorUse,
                       terms_products(&problem->terms) + terms_products(&problem->observed));
    self->link_hashes = ALLOC(&self->pool, uint64_t, operators->graph.link_count);
    TRY(pool_check(&self->pool, error));
    list_operator_uses(self, false);
    for (size_t p = 0; p < operators->count; p++)
        self->first_use[p + 2] += self->first_use[p + 1];
    list_operator_uses(self, true);
    for (size_t p = 0; p < operators->count; p++) {
        uint64_t hash = 0;
        for (size_t u = self->first_use[p]; u < self->first_use[p + 1]; u++)
            hash = hash_mix_double(scramble(hash + self->uses[u].term), self->uses[u].weight);
        operators->data[p].lower = (double)(hash >> 11);
    }
    for (size_t link = 0; link < operators->graph.link_count; link++)
        self->link_hashes[link] = scramble(graph_hash_of_link(operators, link));
    for (int site = 0; site < problem->sites; site++) {
        uint64_t *hash = &self->link_hashes[operators->graph.site_link[site]];
        const SiteMoment *moment = &self->whole->moments[site];
        for (GComponent component = 0; component < G_COMPONENTS; component++)
            *hash = hash_mix_double(hash_mix_double(*hash, moment->factor[component]), moment->g[component]);
    }
    return true;
}

static bool find_anchors(LatticeConstants *self, Error *error)
{
    const Problem *problem = &self->whole->problem;
    size_t anchors = 0;
    self->is_anchor = ALLOC(&self->pool, bool, (size_t)problem->sites);
    TRY(pool_check(&self->pool, error));
    for (int site = 0; site < problem->sites; site++)
        anchors += self->is_anchor[site] = torus_is_in_first_cell(&problem->torus, site);
    self->sites_per_anchor = problem->sites / (double)anchors;
    return true;
}

static int anchors_in(const LatticeConstants *self, const SiteSet *sites)
{
    int count = 0;
    for (int i = 0; i < sites->count; i++)
        count += self->is_anchor[sites->site[i]];
    return count;
}

/* Adds a cluster to self->sets, and sets `number` to its index there. `number` gets NO_SET instead if the
 * cluster contains no anchor, if it wraps round the torus, or if `fits` is false, which says that it has more
 * than MOST_SET_SITES sites. Little is lost by wrapping: only the longest straight clusters do so, and their
 * weights are far below those of compact clusters of the same size. */
static bool list_cluster(LatticeConstants *self, const SiteSet *sites, bool fits, uint32_t *number,
                         Error *error)
{
    const bool has_room = fits && !cluster_wraps_torus(&self->whole->problem, sites);
    *number = NO_SET;
    self->has_overflowed |= !has_room;
    return !has_room || !anchors_in(self, sites) || set_table_add(&self->sets, sites, number, error);
}

/* Lists the smallest cluster of each link. An observed product on distant sites is refused, since smaller
 * clusters give no sign of the weight of those that would connect its sites. */
static bool list_link_clusters(LatticeConstants *self, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    const Graph *graph = &self->operators.graph;
    for (size_t link = 0; link < graph->link_count; link++) {
        SiteSet sites;
        uint32_t number;
        const bool fits = convex_hull_of_link(&self->operators.hulls, link, &sites);
        TRY(list_cluster(self, &sites, fits, &number, error) &&
            subgraph_fill(&subgraph, graph, &sites, error));
        if (!subgraph_is_connected(&subgraph, graph))
            return REFUSE(error,
                          "--engine expansion cannot follow a local value over temperature if its sites are "
                          "more than three bonds apart");
        self->least_order = (int)fmax(self->least_order, sites.count);
    }
    return true;
}

bool lattice_constants_open(LatticeConstants *self, const SpinSystem *whole, int order, Error *error)
{
    *self = (LatticeConstants){.whole = whole};
    return link_operators_open(&self->operators, &whole->problem, false, order, error) &&
           hash_links(self, error) && find_anchors(self, error) && list_link_clusters(self, error);
}

void lattice_constants_free(LatticeConstants *self)
{
    for (size_t i = 0; i < self->class_count; i++)
        spin_system_free(&self->classes[i]->system);
    link_operators_free(&self->operators);
    pool_free(&self->sets.pool);
    pool_free(&self->pool);
}

/* Adds to a cluster's spin system the part of one term that lies within the cluster. */
static bool add_term_within_cluster(const LatticeConstants *self, const Subgraph *subgraph, size_t term,
                                    SpinSystem *cluster, Error *error)
{
    const bool is_observed = term >= self->whole->problem.terms.count;
    TermList *list = is_observed ? &cluster->problem.observed : &cluster->problem.terms;
    const double divisor = is_observed ? 1 : problem_extensive_divisor(&self->whole->problem);
    TRY(terms_begin(list, &cluster->pool, error));
    for (size_t i = 0; i < subgraph->link_count; i++)
        FOR_OPERATORS (p, &self->operators, subgraph->links[i].link)
            for (size_t u = self->first_use[p]; u < self->first_use[p + 1]; u++) {
                if (self->uses[u].term != term)
                    continue;
                const Pauli moved = product_within_cluster(self->operators.items[p].pauli, &subgraph->sites);
                TRY(terms_extend(list, &cluster->pool, divisor * self->uses[u].weight, &moved, error));
            }
    return true;
}

static bool classify_cluster(LatticeConstants *self, const SiteSet *sites, uint32_t *cluster_class,
                             Error *error);

/* Adds a new class with `subgraph` as its example: classifies the subclusters, and builds the spin system. */
static bool add_class(LatticeConstants *self, Subgraph *subgraph, Error *error)
{
    const Problem *problem = &self->whole->problem;
    TRY(subgraph_find_subclusters(subgraph, &self->operators.hulls, SIZE_MAX, error));
    ClusterClass *cluster_class = ALLOC(&self->pool, ClusterClass, 1);
    uint32_t *subclusters = ALLOC(&self->pool, uint32_t, subgraph->subcluster_count);
    TRY(pool_check(&self->pool, error));
    *cluster_class =
        (ClusterClass){.subcluster_count = subgraph->subcluster_count, .subclusters = subclusters};
    for (size_t i = 0; i < subgraph->subcluster_count; i++) {
        const SiteSet sites = site_set_select(&subgraph->sites, subgraph->subclusters[i]);
        TRY(classify_cluster(self, &sites, &subclusters[i], error));
    }
    TRY(pool_reserve(&self->pool, &self->classes, self->class_count + 1, sizeof(void *), error));
    self->classes[self->class_count++] = cluster_class;
    TRY(spin_system_begin_part(&cluster_class->system, self->whole, subgraph->sites.site,
                               subgraph->sites.count, error));
    for (size_t term = 0; term < problem->terms.count + problem->observed.count; term++)
        TRY(add_term_within_cluster(self, subgraph, term, &cluster_class->system, error));
    return true;
}

/* Finds the class of a cluster by its graph hash, and adds the class if it is new. */
static bool classify_cluster(LatticeConstants *self, const SiteSet *sites, uint32_t *cluster_class,
                             Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    uint32_t number;
    const size_t known = self->graph_hashes.count;
    TRY(subgraph_fill(&subgraph, &self->operators.graph, sites, error));
    const Word hash = graph_hash_of_cluster(&self->operators, self->link_hashes, &subgraph, NULL);
    TRY(word_set_add(&self->graph_hashes, &self->pool, hash, &number, error));
    if (number == known) {
        TRY(RESERVE(&self->pool, self->class_of_hash, known + 1, error) && add_class(self, &subgraph, error));
        self->class_of_hash[number] = (uint32_t)self->class_count - 1;
    }
    *cluster_class = self->class_of_hash[number];
    return true;
}

/* Records a link that leads out of a cluster of this class, merging it into a group of equivalent links if
 * there is one. The links of the first cluster of a class are not merged, so that each class of larger
 * cluster has an entry that leads to it. */
static bool add_outgoing_links(LatticeConstants *self, ClusterClass *cluster_class, OutgoingLinks outgoing,
                               Error *error)
{
    for (OutgoingLinks *known = cluster_class->outgoing_links;
         cluster_class->count > 0 && known < cluster_class->outgoing_links + cluster_class->outgoing_count;
         known++)
        if (known->size == outgoing.size &&
            self->link_hashes[known->link] == self->link_hashes[outgoing.link]) {
            known->count += outgoing.count;
            return true;
        }
    TRY(RESERVE(&self->pool, cluster_class->outgoing_links, cluster_class->outgoing_count + 1, error));
    cluster_class->outgoing_links[cluster_class->outgoing_count++] = outgoing;
    return true;
}

/* Adds a cluster to the lattice constant of its class, and lists the clusters that result from adding one
 * link to it. A cluster of n sites is listed once for each translation that puts one of its sites on an
 * anchor, so each anchor in it counts 1 / n. */
static bool count_and_grow_cluster(LatticeConstants *self, const SiteSet *sites, ClusterClass *cluster_class,
                                   Error *error)
{
    const Graph *graph = &self->operators.graph;
    const double count = self->sites_per_anchor * anchors_in(self, sites) / sites->count;
    for (int i = 0; i < sites->count; i++)
        FOR_LISTED (link, graph->touching, sites->site[i]) {
            SiteSet wider = *sites;
            bool leads_out = false;
            FOR_LISTED (member, graph->members, *link)
                leads_out |= site_set_find(sites, *member) < 0;
            if (!leads_out || !graph->in_hamiltonian[*link])
                continue;
            OutgoingLinks outgoing = {.link = (uint32_t)*link, .count = count};
            const bool fits = sites->count == 1
                                  ? convex_hull_of_link(&self->operators.hulls, outgoing.link, &wider)
                                  : graph_add_link_sites(graph, outgoing.link, &wider) &&
                                        convex_hull_grow(&self->operators.hulls, &wider);
            TRY(list_cluster(self, &wider, fits, &outgoing.larger, error));
            outgoing.size = outgoing.larger == NO_SET ? MOST_SET_SITES + 1 : wider.count;
            TRY(add_outgoing_links(self, cluster_class, outgoing, error));
        }
    cluster_class->count += count;
    return true;
}

bool lattice_constants_grow(LatticeConstants *self, int order, Error *error)
{
    const size_t most_sets = MOST_SETS + MOST_SETS_PER_SITE * (size_t)self->operators.graph.sites;
    while (self->order < order && self->order < MOST_SET_SITES && self->sets.count <= most_sets) {
        const int size = self->order + 1;
        for (uint32_t number = 0, cluster_class; number < self->sets.count; number++) {
            if (set_table_size(&self->sets, number) != size)
                continue;
            const SiteSet sites = set_table_get(&self->sets, number);
            TRY(classify_cluster(self, &sites, &cluster_class, error) &&
                count_and_grow_cluster(self, &sites, self->classes[cluster_class], error) &&
                RESERVE(&self->pool, self->class_of_set, self->sets.count, error));
            self->class_of_set[number] = cluster_class;
        }
        self->classes_up_to[self->order = size] = self->class_count;
    }
    return true;
}

int lattice_constants_next_order(const LatticeConstants *self, int order)
{
    int next = self->has_overflowed ? MOST_SET_SITES + 1 : 0;
    for (uint32_t number = 0; number < self->sets.count; number++) {
        const int size = set_table_size(&self->sets, number);
        next = size > order && (!next || size < next) ? size : next;
    }
    return next;
}

double lattice_constants_work(const LatticeConstants *self, int size)
{
    const Graph *graph = &self->operators.graph;
    double links = 0;
    for (uint32_t number = 0; number < self->sets.count; number++)
        for (int i = 0; set_table_size(&self->sets, number) == size && i < size; i++)
            links +=
                (double)list_length(graph->touching, (size_t)self->sets.sites[self->sets.start[number] + i]);
    return LISTING_WORK * links * size;
}

double lattice_constants_coefficient(const LatticeConstants *self, const double *coefficients, size_t p)
{
    const Problem *problem = &self->whole->problem;
    double weight = 0;
    for (size_t u = self->first_use[p]; u < self->first_use[p + 1]; u++)
        if (self->uses[u].term < problem->count)
            weight += coefficients[self->uses[u].term] * self->uses[u].weight;
    return weight * problem_extensive_divisor(problem);
}

/* A cluster's weight is its result minus its subclusters' weights. So each multiplier begins as the lattice
 * constant, and then, from the largest class down, each class subtracts its multiplier from those of its
 * subclusters. */
void lattice_constants_multipliers(const LatticeConstants *self, int order, double *multipliers)
{
    const size_t count = self->classes_up_to[order];
    for (size_t i = 0; i < count; i++)
        multipliers[i] = self->classes[i]->count;
    for (size_t i = count; i-- > 0;) {
        /* The graph hash may put translated copies of a cluster in different classes, so a count need not
         * be an integer. Only one that is close to an integer is rounded. */
        if (fabs(multipliers[i] - round(multipliers[i])) < 1e-6)
            multipliers[i] = round(multipliers[i]);
        for (size_t s = 0; s < self->classes[i]->subcluster_count; s++)
            multipliers[self->classes[i]->subclusters[s]] -= multipliers[i];
    }
}
