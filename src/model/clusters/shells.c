/* A breadth-first search from a centre site; see shells.h. A link is a set of coupled sites, and its decay
 * factor multiplies a correlation that crosses it. The strongest path has the largest product of those
 * factors. */
#include "model/clusters/shells.h"

#include <math.h>

/* A decay factor counts as at least this. A loop's weight leaves out its smallest factor, by dividing by it,
 * so that factor must not be 0. */
static const double LEAST_DECAY_FACTOR = 1e-30;

/* What the search knows of one site. */
typedef struct ShellSite {
    int shell;               /* its distance from the centre plus one; 0 if it has not been reached */
    int32_t link;            /* the last link of the strongest shortest path from the centre */
    int32_t previous;        /* the previous site on that path; -1 at the centre */
    double product, weakest; /* the product and the minimum of the decay factors on that path */
    /* Bit k is set if some shortest path to this site leaves the centre by the centre's k-th link (modulo
     * 64). */
    uint64_t first_links;
} ShellSite;

bool shells_open(ShellSearch *self, Error *error)
{
    self->order = ALLOC(self->pool, int32_t, (size_t)self->graph->sites);
    self->sites = ALLOC(self->pool, ShellSite, (size_t)self->graph->sites);
    self->links = ALLOC(self->pool, uint32_t, 2 * (size_t)self->graph->sites);
    return pool_check(self->pool, error);
}

void shells_start(ShellSearch *self, int32_t centre)
{
    while (self->count)
        self->sites[self->order[--self->count]].shell = 0;
    self->sites[self->order[self->count++] = centre] = (ShellSite){1, -1, -1, 1, 1, 0};
    self->first = self->loop_count = 0;
    self->radius = 0;
    self->correlation_sum = self->later_loops_bound = 1;
}

/* Follows a link from the site `from` to the site `to`. If `to` has been reached before, the two paths form a
 * loop. The loop is recorded only if it has no shortcut, which means that the shortest paths through `from`
 * and those found earlier to `to` all leave the centre by different links. */
static bool follow_link(ShellSearch *self, int32_t from, int32_t link, uint64_t first_links, int32_t to,
                        Error *error)
{
    const ShellSite *own = &self->sites[from];
    ShellSite *next = &self->sites[to];
    const double factor = self->decay ? fmax(self->decay[link], LEAST_DECAY_FACTOR) : 1,
                 product = own->product * factor, weakest = fmin(own->weakest, factor);
    if (!next->shell) {
        *next = (ShellSite){own->shell + 1, link, from, product, weakest, first_links};
        self->order[self->count++] = to;
        return true;
    }
    if (next->shell < own->shell || (next->shell == own->shell && to <= from))
        return true;
    if (!(next->first_links & first_links)) {
        TRY(RESERVE(self->pool, self->loops, self->loop_count + 1, error));
        self->loops[self->loop_count++] = (ShellLoop){{from, next->previous},
                                                      {link, next->link},
                                                      own->shell + next->shell - 1,
                                                      product * next->product / fmin(weakest, next->weakest)};
    }
    if (next->shell > own->shell) {
        first_links |= next->first_links;
        if (product > next->product)
            *next = (ShellSite){next->shell, link, from, product, weakest, 0};
        next->first_links = first_links;
    }
    return true;
}

bool shells_advance(ShellSearch *self, Error *error)
{
    const Graph *graph = self->graph;
    const size_t end = self->count;
    self->loop_count = 0;
    for (size_t i = self->first; i < end; i++) {
        const int32_t site = self->order[i];
        unsigned turn = 0;
        FOR_LISTED (link, graph->touching, site) {
            const uint64_t first_links = i ? self->sites[site].first_links : (uint64_t)1 << turn++ % 64;
            if (graph->in_hamiltonian[*link])
                FOR_LISTED (other, graph->members, *link)
                    TRY(follow_link(self, site, *link, first_links, *other, error));
        }
    }
    double largest = 0, without_weakest = 0;
    self->correlation_sum = 0;
    for (size_t i = self->first = end; i < self->count; i++) {
        const ShellSite *site = &self->sites[self->order[i]];
        self->correlation_sum += site->product;
        largest = fmax(largest, site->product);
        without_weakest = fmax(without_weakest, site->product / site->weakest);
    }
    self->later_loops_bound = largest * without_weakest;
    self->radius++;
    return true;
}

size_t shells_list_links(ShellSearch *self, const ShellLoop *loop)
{
    size_t count = 0;
    for (int side = 0; side < 2; side++) {
        self->links[count++] = (uint32_t)loop->links[side];
        for (int32_t site = loop->ends[side]; self->sites[site].previous >= 0;
             site = self->sites[site].previous)
            self->links[count++] = (uint32_t)self->sites[site].link;
    }
    return count;
}
