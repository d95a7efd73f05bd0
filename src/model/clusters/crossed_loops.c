#include "model/clusters/crossed_loops.h"

#include <math.h>

/* The length of the longest loop, and the most steps of the search from one bond. */
enum { MOST_BONDS = 7, MOST_STEPS = 5000 };

/* Each loop is found from its weakest bond, as a path from that bond's second site back to its first. */
typedef struct {
    const Graph *graph;
    const float *strength;
    double strongest;
    LoopVisitor visitor;
    Error *error;

    int8_t *place; /* for each site, its position on the path plus one; 0 if it is not on the path */
    uint32_t links[MOST_BONDS];
    /* For each position on the path, the earlier positions that are bonded to it, except the one just
     * before it. */
    Subset chords[MOST_BONDS];
    long steps;
} Search;

/* Whether some chord crosses the chord between the positions `earlier` and `later`. Two chords cross if
 * their ends alternate round the loop. */
static bool is_crossed(const Subset *chords, int count, int earlier, int later)
{
    for (int end = 0; end < count; end++)
        for (int start = 0; start < end; start++)
            if (chords[end] >> start & 1 && ((start < earlier && earlier < end && end < later) ||
                                             (earlier < start && start < later && later < end)))
                return true;
    return false;
}

static bool has_only_crossed_chords(const Search *self, int count)
{
    Subset chords[MOST_BONDS], any = 0;
    for (int place = 0; place < count; place++)
        any |= chords[place] = self->chords[place] & ~(Subset)(place == count - 1 ? 1 : 0);
    for (int later = 0; later < count; later++)
        FOR_MEMBERS (earlier, chords[later])
            TRY(is_crossed(chords, count, earlier, later));
    return any;
}

/* Whether a link is a bond that is stronger than the first of the loop. Ties are broken by the links'
 * numbers. */
static bool may_follow(const Search *self, int32_t link)
{
    const float own = self->strength[link], weakest = self->strength[self->links[0]];
    return graph_is_bond(self->graph, (size_t)link) &&
           (own > weakest || (own == weakest && own > 0 && (uint32_t)link > self->links[0]));
}

/* Puts a site at position `count` of the path, and continues the path from there. */
static bool extend(Search *self, int32_t site, int count, double weight)
{
    const Graph *graph = self->graph;
    bool success = true;
    self->chords[count] = 0;
    self->steps -= (long)list_length(graph->touching, (size_t)site);
    FOR_LISTED (link, graph->touching, site) {
        const int place =
            graph_is_bond(graph, (size_t)*link) ? self->place[graph_other_end(graph, *link, site)] : 0;
        self->chords[count] |= place && place < count ? (Subset)1 << (place - 1) : 0;
    }
    self->place[site] = (int8_t)++count;
    FOR_LISTED (link, graph->touching, site) {
        const double longer = weight * self->strength[*link];
        if (!success || self->steps < 0 || longer < self->visitor.least_weight || !may_follow(self, *link))
            continue;
        const int32_t next = graph_other_end(graph, *link, site);
        self->links[count - 1] = (uint32_t)*link;
        if (self->place[next] == 1 && has_only_crossed_chords(self, count))
            success = self->visitor.visit(
                self->visitor.context, &(Loop){self->links, (size_t)count, longer, true, false}, self->error);
        else if (!self->place[next] && count < MOST_BONDS &&
                 longer * self->strongest >= self->visitor.least_weight)
            success = extend(self, next, count, longer);
    }
    self->place[site] = 0;
    return success;
}

bool crossed_loops_visit(const Graph *graph, const float *strength, LoopVisitor visitor, Error *error)
{
    SCOPED_POOL(scratch);
    Search self = {.graph = graph,
                   .strength = strength,
                   .visitor = visitor,
                   .error = error,
                   .place = TAKE(&scratch, int8_t, (size_t)graph->sites)};
    TRY(pool_check(&scratch, error));
    for (size_t link = 0; link < graph->link_count; link++)
        self.strongest = fmax(self.strongest, strength[link]);
    for (size_t link = 0; link < graph->link_count; link++)
        if (graph_is_bond(graph, link)) {
            const SiteSet ends = graph_link(graph, link);
            self.links[0] = (uint32_t)link;
            self.steps = MOST_STEPS;
            self.place[ends.site[0]] = 1;
            TRY(extend(&self, ends.site[1], 1, 1));
            self.place[ends.site[0]] = 0;
        }
    return true;
}
