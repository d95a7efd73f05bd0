/* A source is a symmetry-breaking term, such as a field, and its charge says which symmetries change its sign
 * (source_paths.h). A link is a set of coupled sites, and its decay factor multiplies a correlation that
 * crosses it. The strongest path has the largest product of those factors. */
#include "model/clusters/source_paths.h"

#include <math.h>

/* The most sites that one search may reach. */
enum { MOST_REACHED = 2048 };
/* The most links in a path that is passed to the visitor. */
enum { MOST_PATH_LINKS = MOST_REACHED + MOST_SET_SITES + 2 };

/* The search from one source does not go past another source that has at least this fraction of its strength.
 * The paths from that other source already lead to the sites beyond. */
static const double SCREENING_FRACTION = 0.2;

/* A decay factor counts as at least this. A path's weight may leave out its smallest factor, by dividing by
 * it, so that factor must not be 0. */
static const double LEAST_DECAY_FACTOR = 1e-30;

/* The strongest path found so far from the start of a search to one site. */
typedef struct StrongestPath {
    double product; /* the product of the decay factors along the path */
    double weakest; /* the smallest of those factors */
    /* The last link of the path, and the site before it; -1 at the start. */
    int32_t link, previous;
    bool is_settled; /* no stronger path to this site can be found any more */
} StrongestPath;

bool source_paths_open(SourcePathSearch *self, Pool *pool, Error *error)
{
    const size_t sites = (size_t)self->graph->sites;
    self->sources = pool_alloc(pool, sites, sizeof *self->sources);
    self->reached = ALLOC(pool, StrongestPath, sites);
    self->order = ALLOC(pool, int32_t, sites);
    self->links = ALLOC(pool, uint32_t, MOST_PATH_LINKS);
    return pool_check(pool, error);
}

static void start_search(SourcePathSearch *self, int32_t site)
{
    while (self->reached_count)
        self->reached[self->order[--self->reached_count]] = (StrongestPath){0};
    self->reached[site] = (StrongestPath){1, 1, -1, -1, false};
    self->order[self->reached_count++] = site;
    self->settled_count = 0;
}

/* One step of Dijkstra's method: marks the unsettled site with the strongest path as settled, and returns
 * it. Returns -1 if there is none. */
static int32_t settle_strongest_site(SourcePathSearch *self)
{
    size_t next = self->settled_count;
    if (next == self->reached_count)
        return -1;
    for (size_t i = next + 1; i < self->reached_count; i++)
        next = self->reached[self->order[i]].product > self->reached[self->order[next]].product ? i : next;
    const int32_t site = self->order[next];
    self->order[next] = self->order[self->settled_count];
    self->reached[self->order[self->settled_count++] = site].is_settled = true;
    return site;
}

static double decay_across(const SourcePathSearch *self, int32_t link)
{
    return fmax(self->decay[link], LEAST_DECAY_FACTOR);
}

/* Extends the path to a settled site along each of the site's links. Returns false once MOST_REACHED sites
 * have been reached. */
static bool extend_paths(SourcePathSearch *self, int32_t site)
{
    const StrongestPath *own = &self->reached[site];
    FOR_LISTED (link, self->graph->touching, site) {
        const double decay = decay_across(self, *link), weakest = fmin(own->weakest, decay);
        if (!self->graph->in_hamiltonian[*link] ||
            own->product * decay < self->visitor.least_weight * weakest)
            continue;
        FOR_LISTED (other, self->graph->members, *link) {
            StrongestPath *next = &self->reached[*other];
            if (next->is_settled || own->product * decay == 0)
                continue;
            TRY(self->reached_count < MOST_REACHED);
            if (next->product == 0)
                self->order[self->reached_count++] = *other;
            if (own->product * decay > next->product)
                *next = (StrongestPath){own->product * decay, weakest, *link, site, false};
        }
    }
    return true;
}

/* Appends the links of the strongest path to `end` to self->links, which has `length` links so far. Returns
 * the new length. */
static size_t append_path(SourcePathSearch *self, size_t length, int32_t end)
{
    for (int32_t site = end; self->reached[site].link >= 0 && length < MOST_PATH_LINKS - 1;
         site = self->reached[site].previous)
        self->links[length++] = (uint32_t)self->reached[site].link;
    return length;
}

/* Whether the strongest path to `site` includes the site `through`. */
static bool path_passes_through(const SourcePathSearch *self, int32_t site, int32_t through)
{
    while (site >= 0 && site != through)
        site = self->reached[site].previous;
    return site >= 0;
}

/* Visits the paths that end at another source, one link beyond `site`. A path's weight is the product of the
 * two sources' strengths and the links' decay factors, leaving out the smallest among the decay factors and
 * the far source's strength. */
static bool visit_paths_to_sources(SourcePathSearch *self, const SymmetrySource *source, int charge,
                                   int32_t site, Error *error)
{
    const StrongestPath *own = &self->reached[site];
    FOR_LISTED (link, self->graph->touching, site) {
        if (!self->graph->in_hamiltonian[*link] || *link == own->link)
            continue;
        const double decay = decay_across(self, *link), weakest = fmin(own->weakest, decay);
        FOR_LISTED (end, self->graph->members, *link) {
            const SymmetrySource *other = &self->sources[*end][charge];
            const double passed = fmin(own->product * decay * fmax(other->strength / weakest, 1), 1),
                         weight = source->strength * passed;
            if (!other->exists || other->link == source->link || weight < self->visitor.least_weight ||
                path_passes_through(self, site, *end))
                continue;
            self->links[0] = source->link;
            self->links[1] = other->link;
            self->links[2] = (uint32_t)*link;
            const WeightedLoop path = {self->links, append_path(self, 3, site), weight, true,
                                       other->strength > 0};
            TRY(self->visitor.visit(self->visitor.context, &path, error));
        }
    }
    return true;
}

/* Visits the strongest paths from the source on site `first` to the other sources of that charge. If the
 * search reaches too many sites, the visitor gets an incomplete path in place of the rest. */
static bool visit_paths_from_source(SourcePathSearch *self, int32_t first, int charge, Error *error)
{
    const SymmetrySource *source = &self->sources[first][charge];
    start_search(self, first);
    for (int32_t site; (site = settle_strongest_site(self)) >= 0;) {
        const SymmetrySource *other = &self->sources[site][charge];
        if (site != first && (other->screens || other->strength >= SCREENING_FRACTION * source->strength))
            continue;
        TRY(site == first || visit_paths_to_sources(self, source, charge, site, error));
        if (!extend_paths(self, site)) {
            self->links[0] = source->link;
            const WeightedLoop path = {self->links, append_path(self, 1, site),
                                       source->strength * self->reached[site].product, false, false};
            return self->visitor.visit(self->visitor.context, &path, error);
        }
    }
    return true;
}

bool source_paths_visit(SourcePathSearch *self, Error *error)
{
    for (int charge = 1; charge < CHARGES; charge++) {
        size_t count = 0;
        for (int32_t site = 0; site < self->graph->sites; site++)
            count += self->sources[site][charge].exists;
        for (int32_t site = 0; count > 1 && site < self->graph->sites; site++)
            if (self->sources[site][charge].strength > self->visitor.least_weight)
                TRY(visit_paths_from_source(self, site, charge, error));
    }
    return true;
}

/* Appends to `loop` the path from the site `first` of an observed product to its best anchor, and returns the
 * factor that `first` contributes to the weight. An anchor is a site that can give the operator on `first` a
 * nonzero mean. It is either a source, with the factor strength * P, or another of the product's `sites`,
 * with the factor sqrt(P) since the two share the path. P is the product of the decay factors along the
 * path. */
static double find_anchor(SourcePathSearch *self, const SiteSet *sites, int32_t first, int charge,
                          WeightedLoop *loop)
{
    double most = 0;
    int32_t anchor = first;
    start_search(self, first);
    for (int32_t site;
         (site = settle_strongest_site(self)) >= 0 && sqrt(self->reached[site].product) > most;) {
        const double product = self->reached[site].product,
                     factor = site != first && site_set_find(sites, site) >= 0
                                  ? sqrt(product)
                                  : product * self->sources[site][charge].strength;
        if (factor > most) {
            most = factor;
            anchor = site;
        }
        if (anchor == first && self->sources[first][charge].strength >= SCREENING_FRACTION)
            break;
        if (!extend_paths(self, site)) {
            loop->is_complete &= most >= sqrt(product);
            most = fmax(most, sqrt(product));
            break;
        }
    }
    loop->count = append_path(self, loop->count, anchor);
    if (self->sources[anchor][charge].strength > 0 && loop->count < MOST_PATH_LINKS)
        self->links[loop->count++] = self->sources[anchor][charge].link;
    return most;
}

bool source_paths_visit_observed(SourcePathSearch *self, uint32_t link, const int *charges, Error *error)
{
    const SiteSet sites = graph_link_sites(self->graph, link);
    WeightedLoop loop = {self->links, 1, 1, true, false};
    self->links[0] = link;
    for (int i = 0; i < sites.count && loop.weight >= self->visitor.least_weight; i++)
        loop.weight *= find_anchor(self, &sites, sites.site[i], charges[i], &loop);
    return loop.weight < self->visitor.least_weight ||
           self->visitor.visit(self->visitor.context, &loop, error);
}
