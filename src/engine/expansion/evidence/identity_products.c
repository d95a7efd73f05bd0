/* Finds sets of commuting terms whose product is the identity, such as Z0 Z1, Z0 Z1 Z2 and Z2. The weight of
 * a set is the cluster weight that it is expected to cause. A link is the set of sites on which a term
 * acts. */
#include "engine/expansion/evidence/identity_products.h"

#include <stdlib.h>

#include "base/vector.h"
#include "engine/expansion/evidence/correlation_range.h"
#include "engine/expansion/series/sources.h"

/* A product of single-site operators as a vector modulo 2, so that multiplying two products adds their
 * vectors. It has two bits for each site of a neighbourhood, which say whether the rotations by pi about z
 * and about x change the sign of the operator on that site (see tensor_parities). */
typedef uint64_t ChargeVector;
/* The most ChargeVectors that can be linearly independent, which is their number of bits. */
enum { MOST_INDEPENDENT = 2 * MOST_SET_SITES };

/* A set of terms is ignored if its weight is below this fraction of the wanted accuracy. */
static const double NEGLIGIBLE_SET_FRACTION = 0.01;

/* The Gaussian elimination takes this many core-seconds per term of a neighbourhood. */
static const double ELIMINATION_WORK = 3e-7;

/* One Pauli product of the Hamiltonian in a TermNeighbourhood. */
typedef struct {
    ChargeVector charges;
    Subset members; /* its sites, among those of the neighbourhood */
    float strength; /* about tanh |coefficient in -beta H|; see sources_strength */
    int distance;   /* the position of its farthest site in the breadth-first order of the neighbourhood */
} NearbyTerm;

/* The sites and the terms near one central term. */
typedef struct {
    Pool *pool;
    Series *series;
    Subgraph *subgraph;
    size_t count;
    NearbyTerm *terms; /* the first is the central term */
} TermNeighbourhood;

/* Collects up to MOST_SET_SITES sites round a link, breadth first. `order` gets them in the order in which
 * they were reached. */
static SiteSet list_nearby_sites(const Graph *graph, size_t link, int32_t *order)
{
    SiteSet sites = graph_link_sites(graph, link);
    memcpy(order, sites.site, (size_t)sites.count * sizeof *order);
    for (int next = 0; next < sites.count; next++)
        FOR_LISTED (other, graph->touching, order[next])
            FOR_LISTED (site, graph->members, *other)
                if (graph->in_hamiltonian[*other] && sites.count < MOST_SET_SITES &&
                    site_set_find(&sites, *site) < 0) {
                    order[sites.count] = *site;
                    site_set_add(&sites, *site);
                }
    return sites;
}

static NearbyTerm make_nearby_term(const TermNeighbourhood *self, const SubgraphLink *link, size_t p,
                                   const Pauli *product, const int *distances)
{
    Factor factors[MOST_FACTORS];
    NearbyTerm term = {0, link->members, (float)sources_strength(self->series, p), 0};
    for (int i = 0, count = pauli_factors(product, factors); i < count; i++) {
        const int place = site_set_find(&self->subgraph->sites, factor_place(factors[i]));
        term.charges |= (ChargeVector)tensor_parities(tensor_of(factor_kind(factors[i]))) << 2 * place;
        term.distance = (int)fmax(term.distance, distances[place]);
    }
    return term;
}

/* Fills self->terms with the Hamiltonian's Pauli products on the sites near operator `central`. */
static bool list_nearby_terms(TermNeighbourhood *self, size_t central, Error *error)
{
    const LinkOperators *operators = self->series->operators;
    int32_t order[MOST_SET_SITES];
    int distances[MOST_SET_SITES];
    const SiteSet sites = list_nearby_sites(&operators->graph, operators->items[central].link, order);
    for (int i = 0; i < sites.count; i++)
        distances[site_set_find(&sites, order[i])] = i;
    TRY(subgraph_fill(self->subgraph, &operators->graph, &sites, error) &&
        RESERVE(self->pool, self->terms, 1, error));
    self->count = 1;
    for (const SubgraphLink *link = self->subgraph->links; link < self->subgraph->links_end; link++)
        FOR_OPERATORS (p, operators, link->link)
            for (size_t q = 0;
                 operators->items[p].role != ROLE_OBSERVED && q < operators->items[p].product_count; q++) {
                TRY(RESERVE(self->pool, self->terms, self->count + 1, error));
                self->terms[p == central && !q ? 0 : self->count++] =
                    make_nearby_term(self, link, p, &operators->items[p].pauli[q], distances);
            }
    self->series->listing_work += ELIMINATION_WORK * (double)self->count;
    return true;
}

static bool commute(const NearbyTerm *one, const NearbyTerm *other)
{
    const ChargeVector low = 0x5555555555555555;
    return !__builtin_parityll(((one->charges >> 1 & other->charges) ^ (other->charges >> 1 & one->charges)) &
                               low);
}

/* Records a set of terms whose product is the identity, if they all commute. As for a loop, its weight is
 * the product of all their strengths except the weakest. */
static bool record_identity_product(TermNeighbourhood *self, const NearbyTerm *const *terms, int count,
                                    Error *error)
{
    double weight = 1, weakest = 1;
    Subset members = 0;
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < i; j++)
            if (!commute(terms[i], terms[j]))
                return true;
        loop_weight_multiply(&weight, &weakest, terms[i]->strength);
        members |= terms[i]->members;
    }
    SiteSet sites = site_set_select(&self->subgraph->sites, members);
    return weight < NEGLIGIBLE_SET_FRACTION * correlation_goal_at_site(self->series, sites.site[0]) ||
           cluster_wraps_torus(self->series->problem, &sites) ||
           correlation_record_loop(self->series, &sites, weight, error);
}

/* Gaussian elimination modulo 2. Each term that depends on earlier ones completes a set whose product is
 * the identity. The sets that contain the central term are recorded. */
static bool eliminate_modulo_two(TermNeighbourhood *self, Error *error)
{
    const NearbyTerm *independent[MOST_INDEPENDENT + 1], *closed[MOST_INDEPENDENT + 1];
    struct {
        ChargeVector charges;
        uint64_t factors; /* bit i is set if independent[i] is a factor of this row's product */
    } pivots[MOST_INDEPENDENT] = {{0}};
    int rank = 0;
    for (const NearbyTerm *term = self->terms; term < self->terms + self->count; term++) {
        ChargeVector rest = term->charges;
        uint64_t factors = 0;
        for (int bit; rest && pivots[bit = __builtin_ctzll(rest)].charges; rest ^= pivots[bit].charges)
            factors ^= pivots[bit].factors;
        if (rest) {
            pivots[__builtin_ctzll(rest)].charges = rest;
            pivots[__builtin_ctzll(rest)].factors = factors | (uint64_t)1 << rank;
            independent[rank++] = term;
        } else if (factors & 1) {
            int count = 0;
            for (int i = 0; i < rank; i++)
                if (factors >> i & 1)
                    closed[count++] = independent[i];
            closed[count++] = term;
            TRY(record_identity_product(self, closed, count, error));
        }
    }
    return true;
}

static int nearest_first(const void *one, const void *other)
{
    const NearbyTerm *a = one, *b = other;
    return a->distance != b->distance ? a->distance - b->distance
                                      : (a->charges > b->charges) - (a->charges < b->charges);
}

static int strongest_first(const void *one, const void *other)
{
    const NearbyTerm *a = one, *b = other;
    return a->strength != b->strength ? (a->strength < b->strength) - (a->strength > b->strength)
                                      : nearest_first(one, other);
}

/* Eliminates twice: with the nearest terms first, to find the small sets, and with the strongest first, to
 * find the sets of strong terms. */
static bool search_near_term(TermNeighbourhood *self, size_t central, Error *error)
{
    TRY(list_nearby_terms(self, central, error));
    qsort(self->terms + 1, self->count - 1, sizeof *self->terms, nearest_first);
    TRY(eliminate_modulo_two(self, error));
    qsort(self->terms + 1, self->count - 1, sizeof *self->terms, strongest_first);
    return eliminate_modulo_two(self, error);
}

bool identity_products_find(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_SUBGRAPH(subgraph);
    TermNeighbourhood self = {.pool = &scratch, .series = series, .subgraph = &subgraph};
    const LinkOperators *operators = series->operators;
    for (size_t p = 0; p < operators->count; p++) {
        const SiteSet sites = graph_link_sites(&operators->graph, operators->items[p].link);
        if (sites.count > 2 && operators->items[p].role != ROLE_OBSERVED &&
            !series->components[operators->graph.component[sites.site[0]]].is_whole)
            TRY(search_near_term(&self, p, error));
    }
    return true;
}
