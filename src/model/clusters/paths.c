#include "model/clusters/paths.h"

#include <math.h>

enum { MOST_REACHED = 2048, MOST_LINKS = MOST_REACHED + MOST_SET_SITES + 2 };

/* A search from one source stops at another that has at least this fraction of its strength. Beyond that
 * site the first source has no effect that the second would not have too. */
static const double SCREENING_SHARE = 0.2;

/* The lower limit of a decay factor. A link with no correlation of its own still feels the two halves of a
 * path that meet at it. */
static const double LEAST_STRENGTH = 1e-30;

/* The strongest path found so far from the start of a search to one site. */
typedef struct Reached {
    double best;    /* the product of the decay factors along the path */
    double weakest; /* the smallest of those factors */
    /* The last link of the path, and the site before it; -1 at the start. */
    int32_t link, before;
    bool is_settled;
} Reached;

bool paths_open(Paths *self, Pool *pool, Error *error)
{
    const size_t sites = (size_t)self->graph->sites;
    self->sources = pool_take(pool, sites, sizeof *self->sources);
    self->reached = TAKE(pool, Reached, sites);
    self->order = TAKE(pool, int32_t, sites);
    self->links = TAKE(pool, uint32_t, MOST_LINKS);
    return pool_check(pool, error);
}

static void start_from(Paths *self, int32_t site)
{
    while (self->count)
        self->reached[self->order[--self->count]] = (Reached){0};
    self->reached[site] = (Reached){1, 1, -1, -1, false};
    self->order[self->count++] = site;
    self->settled = 0;
}

/* One step of Dijkstra's method: marks the unsettled site with the strongest path as settled, and returns
 * it. Returns -1 if there is none. */
static int32_t settle_next(Paths *self)
{
    size_t next = self->settled;
    if (next == self->count)
        return -1;
    for (size_t i = next + 1; i < self->count; i++)
        next = self->reached[self->order[i]].best > self->reached[self->order[next]].best ? i : next;
    const int32_t site = self->order[next];
    self->order[next] = self->order[self->settled];
    self->reached[self->order[self->settled++] = site].is_settled = true;
    return site;
}

static double strength_of(const Paths *self, int32_t link)
{
    return fmax(self->strength[link], LEAST_STRENGTH);
}

/* Extends the path to a settled site along each of the site's links. Returns false once MOST_REACHED sites
 * have been reached. */
static bool reach_out(Paths *self, int32_t site)
{
    const Reached *own = &self->reached[site];
    FOR_LISTED (link, self->graph->touching, site) {
        const double strength = strength_of(self, *link), weakest = fmin(own->weakest, strength);
        if (!self->graph->binds[*link] || own->best * strength < self->visitor.least_weight * weakest)
            continue;
        FOR_LISTED (other, self->graph->members, *link) {
            Reached *next = &self->reached[*other];
            if (next->is_settled || own->best * strength == 0)
                continue;
            TRY(self->count < MOST_REACHED);
            if (next->best == 0)
                self->order[self->count++] = *other;
            if (own->best * strength > next->best)
                *next = (Reached){own->best * strength, weakest, *link, site, false};
        }
    }
    return true;
}

static size_t append_path(Paths *self, size_t length, int32_t end)
{
    for (int32_t site = end; self->reached[site].link >= 0 && length < MOST_LINKS - 1;
         site = self->reached[site].before)
        self->links[length++] = (uint32_t)self->reached[site].link;
    return length;
}

static bool leads_through(const Paths *self, int32_t site, int32_t through)
{
    while (site >= 0 && site != through)
        site = self->reached[site].before;
    return site >= 0;
}

/* Visits the paths that end at another source, one link beyond `site`. As for a loop, the weight is the
 * product of all factors except the weakest, which is either the far source or a link. */
static bool visit_ends(Paths *self, const Source *source, int charge, int32_t site, Error *error)
{
    const Reached *own = &self->reached[site];
    FOR_LISTED (link, self->graph->touching, site) {
        if (!self->graph->binds[*link] || *link == own->link)
            continue;
        const double strength = strength_of(self, *link), weakest = fmin(own->weakest, strength);
        FOR_LISTED (end, self->graph->members, *link) {
            const Source *other = &self->sources[*end][charge];
            const double passed = fmin(own->best * strength * fmax(other->strength / weakest, 1), 1),
                         weight = source->strength * passed;
            if (!other->exists || other->link == source->link || weight < self->visitor.least_weight ||
                leads_through(self, site, *end))
                continue;
            self->links[0] = source->link;
            self->links[1] = other->link;
            self->links[2] = (uint32_t)*link;
            const Loop path = {self->links, append_path(self, 3, site), weight, true, other->strength > 0};
            TRY(self->visitor.visit(self->visitor.context, &path, error));
        }
    }
    return true;
}

static bool visit_from(Paths *self, int32_t first, int charge, Error *error)
{
    const Source *source = &self->sources[first][charge];
    start_from(self, first);
    for (int32_t site; (site = settle_next(self)) >= 0;) {
        const Source *other = &self->sources[site][charge];
        if (site != first && (other->screens || other->strength >= SCREENING_SHARE * source->strength))
            continue;
        TRY(site == first || visit_ends(self, source, charge, site, error));
        if (!reach_out(self, site)) {
            self->links[0] = source->link;
            const Loop path = {self->links, append_path(self, 1, site),
                               source->strength * self->reached[site].best, false, false};
            return self->visitor.visit(self->visitor.context, &path, error);
        }
    }
    return true;
}

bool paths_visit_sources(Paths *self, Error *error)
{
    for (int charge = 1; charge < CHARGES; charge++) {
        size_t count = 0;
        for (int32_t site = 0; site < self->graph->sites; site++)
            count += self->sources[site][charge].exists;
        for (int32_t site = 0; count > 1 && site < self->graph->sites; site++)
            if (self->sources[site][charge].strength > self->visitor.least_weight)
                TRY(visit_from(self, site, charge, error));
    }
    return true;
}

/* Appends to `loop` the path from the site `first` to its best anchor, and returns that site's factor in
 * the weight. If the anchor is another of `sites`, the two share the path, and each gets the square root
 * of its product. */
static double find_anchor(Paths *self, const SiteSet *sites, int32_t first, int charge, Loop *loop)
{
    double most = 0;
    int32_t anchor = first;
    start_from(self, first);
    for (int32_t site; (site = settle_next(self)) >= 0 && sqrt(self->reached[site].best) > most;) {
        const double best = self->reached[site].best,
                     factor = site != first && site_set_find(sites, site) >= 0
                                  ? sqrt(best)
                                  : best * self->sources[site][charge].strength;
        if (factor > most) {
            most = factor;
            anchor = site;
        }
        if (anchor == first && self->sources[first][charge].strength >= SCREENING_SHARE)
            break;
        if (!reach_out(self, site)) {
            loop->is_closed &= most >= sqrt(best);
            most = fmax(most, sqrt(best));
            break;
        }
    }
    loop->count = append_path(self, loop->count, anchor);
    if (self->sources[anchor][charge].strength > 0 && loop->count < MOST_LINKS)
        self->links[loop->count++] = self->sources[anchor][charge].link;
    return most;
}

bool paths_visit_anchors(Paths *self, uint32_t link, const int *charges, Error *error)
{
    const SiteSet sites = graph_link(self->graph, link);
    Loop loop = {self->links, 1, 1, true, false};
    self->links[0] = link;
    for (int i = 0; i < sites.count && loop.weight >= self->visitor.least_weight; i++)
        loop.weight *= find_anchor(self, &sites, sites.site[i], charges[i], &loop);
    return loop.weight < self->visitor.least_weight ||
           self->visitor.visit(self->visitor.context, &loop, error);
}
