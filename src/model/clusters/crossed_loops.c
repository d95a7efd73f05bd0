/* A chord of a loop is a bond between two of its sites that are not consecutive on it. The weakest bond of a
 * loop is the one with the smallest correlation across it. */
#include "model/clusters/crossed_loops.h"

#include <math.h>

/* The number of bonds of the longest loop that is sought. */
enum { MOST_LOOP_BONDS = 7 };
/* The most links that the search from one bond may examine. */
enum { MOST_STEPS = 5000 };

/* Each loop is found from its weakest bond, as a path from that bond's second site back to its first. */
typedef struct {
    const Graph *graph;
    const float *correlation;
    double strongest_correlation; /* the largest correlation across any link of the graph */
    LoopVisitor visitor;
    Error *error;

    uint8_t *position; /* for each site, its position on the path plus one; 0 if it is not on the path */
    uint32_t links[MOST_LOOP_BONDS]; /* the bonds of the path so far, beginning with the weakest */
    /* Bit j of chords[i] is set if a chord joins the path's sites at the positions j and i, with
     * j < i - 1. */
    Subset chords[MOST_LOOP_BONDS];
    long steps_left; /* how many more links the search from the present bond may examine */
} CrossedLoopSearch;

/* Whether some chord crosses the chord between the positions `earlier` and `later`. Two chords cross if
 * their ends alternate round the loop. */
static bool chord_is_crossed(const Subset *chords, int count, int earlier, int later)
{
    for (int end = 0; end < count; end++)
        for (int start = 0; start < end; start++)
            if (chords[end] >> start & 1 && ((start < earlier && earlier < end && end < later) ||
                                             (earlier < start && start < later && later < end)))
                return true;
    return false;
}

/* Whether the loop of the path's first `count` sites has at least one chord, and each chord is crossed. */
static bool has_only_crossed_chords(const CrossedLoopSearch *self, int count)
{
    Subset chords[MOST_LOOP_BONDS], any = 0;
    for (int position = 0; position < count; position++)
        any |= chords[position] = self->chords[position] & ~(Subset)(position == count - 1 ? 1 : 0);
    for (int later = 0; later < count; later++)
        FOR_MEMBERS (earlier, chords[later])
            TRY(chord_is_crossed(chords, count, earlier, later));
    return any;
}

/* Whether a link is a bond that is stronger than the first of the loop. Ties are broken by the links'
 * numbers. */
static bool may_use_link(const CrossedLoopSearch *self, int32_t link)
{
    const float own = self->correlation[link], weakest = self->correlation[self->links[0]];
    return graph_is_bond(self->graph, (size_t)link) &&
           (own > weakest || (own == weakest && own > 0 && (uint32_t)link > self->links[0]));
}

/* Puts a site at position `count` of the path, and continues the path from there. `weight` is the product of
 * the correlations across the path's bonds except the first. */
static bool extend_path(CrossedLoopSearch *self, int32_t site, int count, double weight)
{
    const Graph *graph = self->graph;
    bool success = true;
    self->chords[count] = 0;
    self->steps_left -= (long)list_length(graph->touching, (size_t)site);
    FOR_LISTED (link, graph->touching, site) {
        const int position = self->position[graph_other_end(graph, *link, site)];
        if (graph_is_bond(graph, (size_t)*link) && position && position < count)
            self->chords[count] |= (Subset)1 << (position - 1);
    }
    self->position[site] = (uint8_t)++count;
    FOR_LISTED (link, graph->touching, site) {
        const double longer = weight * self->correlation[*link];
        if (!success || self->steps_left < 0 || longer < self->visitor.least_weight ||
            !may_use_link(self, *link))
            continue;
        const int32_t next = graph_other_end(graph, *link, site);
        self->links[count - 1] = (uint32_t)*link;
        const WeightedLoop loop = {self->links, (size_t)count, longer, true, false};
        if (self->position[next] == 1 && has_only_crossed_chords(self, count))
            success = self->visitor.visit(self->visitor.context, &loop, self->error);
        else if (!self->position[next] && count < MOST_LOOP_BONDS &&
                 longer * self->strongest_correlation >= self->visitor.least_weight)
            success = extend_path(self, next, count, longer);
    }
    self->position[site] = 0;
    return success;
}

bool crossed_loops_visit(const Graph *graph, const float *correlation, LoopVisitor visitor, Error *error)
{
    SCOPED_POOL(scratch);
    CrossedLoopSearch self = {.graph = graph,
                              .correlation = correlation,
                              .visitor = visitor,
                              .error = error,
                              .position = ALLOC(&scratch, uint8_t, (size_t)graph->sites)};
    TRY(pool_check(&scratch, error));
    for (size_t link = 0; link < graph->link_count; link++)
        self.strongest_correlation = fmax(self.strongest_correlation, correlation[link]);
    for (size_t link = 0; link < graph->link_count; link++)
        if (graph_is_bond(graph, link)) {
            const SiteSet ends = graph_link_sites(graph, link);
            self.links[0] = (uint32_t)link;
            self.steps_left = MOST_STEPS;
            self.position[ends.site[0]] = 1;
            TRY(extend_path(&self, ends.site[1], 1, 1));
            self.position[ends.site[0]] = 0;
        }
    return true;
}
