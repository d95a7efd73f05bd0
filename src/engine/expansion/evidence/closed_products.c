#include "engine/expansion/evidence/closed_products.h"

#include <stdlib.h>

#include "base/vector.h"
#include "engine/expansion/evidence/far_effects.h"
#include "engine/expansion/series/sources.h"

/* A product of operators as a vector modulo 2. It has two bits for each site of a neighbourhood, which say
 * whether the rotations by pi about z and x change the sign of its factor there (see tensor_charge). */
typedef uint64_t Charges;
enum { MOST_INDEPENDENT = 2 * MOST_SET_SITES };

/* A set of terms is ignored if its weight is below this fraction of the wanted accuracy. */
static const double LEAST_SHARE = 0.01;

/* Core-seconds of the elimination, for each term of a neighbourhood. */
static const double ELIMINATION_WORK = 3e-7;

typedef struct {
    Charges charges;
    Subset members;
    float strength;
    int distance; /* the position of its farthest site in the breadth-first order of the neighbourhood */
} Term;

/* The sites and the terms near one central term. */
typedef struct {
    Pool *pool;
    Series *series;
    Patch *patch;
    size_t count;
    Term *terms; /* the first is the central term */
} Neighbourhood;

/* Collects up to MOST_SET_SITES sites round a link, breadth first. `order` gets them in the order in which
 * they were reached. Returns their number. */
static int reach_sites(const Graph *graph, size_t link, SiteSet *sites, int32_t *order)
{
    *sites = graph_link(graph, link);
    memcpy(order, sites->site, (size_t)sites->count * sizeof *order);
    for (int next = 0; next < sites->count; next++)
        FOR_LISTED (other, graph->touching, order[next])
            FOR_LISTED (site, graph->members, *other)
                if (graph->binds[*other] && sites->count < MOST_SET_SITES &&
                    site_set_find(sites, *site) < 0) {
                    order[sites->count] = *site;
                    site_set_add(sites, *site);
                }
    return sites->count;
}

static Term term_of(const Neighbourhood *self, const struct PatchLink *link, size_t p, const Pauli *product,
                    const int *distances)
{
    Factor factors[MOST_FACTORS];
    Term term = {0, link->members, (float)sources_strength(self->series, p), 0};
    for (int i = 0, count = pauli_factors(product, factors); i < count; i++) {
        const int place = site_set_find(&self->patch->sites, factor_place(factors[i]));
        term.charges |= (Charges)tensor_charge(tensor_of(factor_kind(factors[i]))) << 2 * place;
        term.distance = (int)fmax(term.distance, distances[place]);
    }
    return term;
}

static bool gather(Neighbourhood *self, size_t middle, Error *error)
{
    const Pieces *pieces = series_operators(self->series);
    SiteSet sites;
    int32_t order[MOST_SET_SITES];
    int distances[MOST_SET_SITES];
    for (int i = 0, count = reach_sites(&pieces->graph, pieces->pieces[middle].link, &sites, order);
         i < count; i++)
        distances[site_set_find(&sites, order[i])] = i;
    TRY(patch_open(self->patch, &pieces->graph, &sites, error));
    self->count = 1;
    for (const struct PatchLink *link = self->patch->links;
         link < self->patch->links + self->patch->link_count; link++)
        FOR_PIECES (p, pieces, link->link)
            for (size_t q = 0; pieces->pieces[p].role != PIECE_OBSERVED && q < pieces->pieces[p].products;
                 q++) {
                TRY(RESERVE(self->pool, self->terms, self->count + 1, error));
                self->terms[p == middle && !q ? 0 : self->count++] =
                    term_of(self, link, p, &pieces->pieces[p].pauli[q], distances);
            }
    self->series->listing_work += ELIMINATION_WORK * (double)self->count;
    return true;
}

static bool commute(const Term *one, const Term *other)
{
    const Charges low = 0x5555555555555555;
    return !__builtin_parityll(((one->charges >> 1 & other->charges) ^ (other->charges >> 1 & one->charges)) &
                               low);
}

/* Records a set of terms whose product is the identity, if they all commute. As for a loop, its weight is
 * the product of all their strengths except the weakest. */
static bool note_product(Neighbourhood *self, const Term *const *terms, int count, Error *error)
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
    SiteSet sites = site_set_pick(&self->patch->sites, members);
    return weight < LEAST_SHARE * far_effects_goal(self->series, sites.site[0]) ||
           cluster_wraps_torus(series_problem(self->series), &sites) ||
           far_effects_note(self->series, &sites, weight, error);
}

/* Gaussian elimination modulo 2. Each term that depends on earlier ones completes a set whose product is
 * the identity. The sets that contain the central term are recorded. */
static bool eliminate(Neighbourhood *self, Error *error)
{
    const Term *independent[MOST_INDEPENDENT + 1], *closed[MOST_INDEPENDENT + 1];
    struct {
        Charges charges;
        uint64_t factors; /* a bit for each of the independent terms whose product this row is */
    } pivots[MOST_INDEPENDENT] = {{0}};
    int rank = 0;
    for (const Term *term = self->terms; term < self->terms + self->count; term++) {
        Charges rest = term->charges;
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
            TRY(note_product(self, closed, count, error));
        }
    }
    return true;
}

static int by_charges(const Term *a, const Term *b)
{
    return (a->charges > b->charges) - (a->charges < b->charges);
}

static int nearest_first(const void *one, const void *other)
{
    const Term *a = one, *b = other;
    return a->distance != b->distance ? a->distance - b->distance : by_charges(a, b);
}

static int strongest_first(const void *one, const void *other)
{
    const Term *a = one, *b = other;
    return a->strength != b->strength ? (a->strength < b->strength) - (a->strength > b->strength)
                                      : nearest_first(one, other);
}

/* Eliminates twice: with the nearest terms first, to find the small sets, and with the strongest first, to
 * find the sets of strong terms. */
static bool search_round(Neighbourhood *self, size_t middle, Error *error)
{
    TRY(gather(self, middle, error));
    qsort(self->terms + 1, self->count - 1, sizeof *self->terms, nearest_first);
    TRY(eliminate(self, error));
    qsort(self->terms + 1, self->count - 1, sizeof *self->terms, strongest_first);
    return eliminate(self, error);
}

bool closed_products_find(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_PATCH(patch);
    Neighbourhood self = {.pool = &scratch, .series = series, .patch = &patch};
    const Pieces *pieces = series_operators(series);
    for (size_t p = 0; p < pieces->count; p++) {
        const SiteSet sites = graph_link(&pieces->graph, pieces->pieces[p].link);
        if (sites.count > 2 && pieces->pieces[p].role != PIECE_OBSERVED &&
            !series->components[pieces->graph.component[sites.site[0]]].is_whole)
            TRY(search_round(&self, p, error));
    }
    return true;
}
