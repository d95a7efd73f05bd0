#include "model/clusters/loops.h"

#include <math.h>

#include "base/vector.h"

/* Limits of the search from one link. The shortest loops that enclose a site of the triangular, square,
 * honeycomb and kagome lattices have 6, 8, 12 and 10 links. So loops are sought up to twice the length of
 * the shortest one, or up to LONG_LOOP links if that is more. */
enum { MOST_VISITS = 2048, MOST_STEPS = 30000, LONG_LOOP = 10 };

/* Each loop is found from its weakest link, as a path from one site of that link back to another, the
 * goal. */
typedef struct {
    const Graph *graph;
    const float *strength;
    LoopVisitor visitor;
    Error *error;

    uint32_t weakest;
    int32_t goal;
    /* `distance` is a site's distance from the goal plus one, or 0 beyond `depth`. `visited` lists the
     * sites that have one. */
    int32_t *visited, *distance;
    size_t visits;
    int depth;
    double strongest;

    /* For each site, the number of its neighbours on the path. The goal counts as GOAL_MARK, which is more
     * than any path has. */
    int32_t *neighbours;
    uint32_t *links;
    size_t shortest, longest; /* the range of loop lengths that this pass visits */
    long steps;
} Finder;

enum { GOAL = 1 << 20 };

/* Whether a link may be on a loop whose weakest link is self->weakest. Ties are broken by the links'
 * numbers. */
static bool may_follow(const Finder *self, int32_t link)
{
    const float own = self->strength[link], weakest = self->strength[self->weakest];
    return self->graph->binds[link] && own > 0 &&
           (!self->graph->binds[self->weakest] || own > weakest ||
            (own == weakest && (uint32_t)link > self->weakest));
}

static size_t longest_for(int shortest)
{
    return size_min(size_max(2 * (size_t)shortest, LONG_LOOP), MOST_VISITS);
}

static bool has_run_out(const Finder *self)
{
    return self->visits >= MOST_VISITS || self->steps < 0;
}

/* Finds the distances from the goal breadth first, until `start` is reached, and then on to half the
 * length of the longest loop. */
static void measure_distances(Finder *self, int32_t start)
{
    self->distance[self->visited[0] = self->goal] = 1;
    self->visits = 1;
    self->strongest = 0;
    self->steps = MOST_STEPS;
    for (size_t next = 0; next < self->visits; next++) {
        const int32_t site = self->visited[next];
        self->depth = self->distance[site];
        self->steps -= (long)list_length(self->graph->touching, (size_t)site);
        if (has_run_out(self) || pow(self->strongest, self->depth - 1) < self->visitor.least_weight ||
            (self->distance[start] && 2 * (size_t)self->depth > longest_for(self->distance[start])))
            return;
        FOR_LISTED (link, self->graph->touching, site)
            if (may_follow(self, *link)) {
                self->strongest = fmax(self->strongest, self->strength[*link]);
                FOR_LISTED (other, self->graph->members, *link)
                    if (!self->distance[*other])
                        self->distance[self->visited[self->visits++] = *other] = self->depth + 1;
            }
    }
}

/* Adds `change` to the count of each neighbour of a site, once only, however many links lead to that
 * neighbour. A count is stored complemented between the two passes, to show that it has been changed. */
static void mark(Finder *self, int32_t site, int32_t change)
{
    for (int pass = 0; pass < 2; pass++)
        FOR_LISTED (link, self->graph->touching, site)
            if (self->graph->binds[*link]) {
                self->steps--;
                FOR_LISTED (other, self->graph->members, *link) {
                    int32_t *count = &self->neighbours[*other];
                    if ((*count >= 0) == (pass == 0))
                        *count = ~(*count + (pass == 0 ? change : 0));
                }
            }
}

static bool has_site(const Graph *graph, int32_t link, int32_t site)
{
    FOR_LISTED (member, graph->members, link)
        if (*member == site)
            return true;
    return false;
}

static bool close_loop(Finder *self, int32_t site, size_t length, double weight)
{
    FOR_LISTED (link, self->graph->touching, site)
        if (may_follow(self, *link) && has_site(self->graph, *link, self->goal)) {
            self->links[length] = (uint32_t)*link;
            const Loop loop = {self->links, length + 1, weight * self->strength[*link], true, false};
            return loop.count < self->shortest || loop.weight < self->visitor.least_weight ||
                   self->visitor.visit(self->visitor.context, &loop, self->error);
        }
    return true;
}

/* Continues a path that ends at `site` and has `length` links, of which the first is the weakest. */
static bool extend(Finder *self, int32_t site, size_t length, double weight)
{
    bool success = true;
    mark(self, site, 1);
    FOR_LISTED (link, self->graph->touching, site)
        if (may_follow(self, *link))
            FOR_LISTED (next, self->graph->members, *link) {
                const int left = self->distance[*next] ? self->distance[*next] - 1 : self->depth;
                const double longer = weight * self->strength[*link];
                if (!success || self->steps < 0 || *next == site || *next == self->goal ||
                    self->neighbours[*next] % GOAL != 1 || length + 1 + (size_t)left > self->longest ||
                    longer * pow(self->strongest, left) < self->visitor.least_weight)
                    continue;
                self->links[length] = (uint32_t)*link;
                success =
                    (self->neighbours[*next] > GOAL ? close_loop : extend)(self, *next, length + 1, longer);
            }
    mark(self, site, -1);
    return success;
}

/* Visits the loops from `start` to `goal`. Short loops come first, so that only long ones are missed if
 * the steps run out. */
static bool visit_between(Finder *self, int32_t goal, int32_t start)
{
    bool success = true;
    self->goal = goal;
    measure_distances(self, start);
    if (self->distance[start]) {
        const size_t shortest = (size_t)self->distance[start];
        self->steps = MOST_STEPS;
        mark(self, goal, GOAL);
        for (self->shortest = shortest;
             success && self->steps > 0 && self->shortest <= longest_for((int)shortest);
             self->shortest = self->longest + 1) {
            self->longest =
                size_min(self->shortest + (self->shortest == shortest ? 0 : 3), longest_for((int)shortest));
            success = extend(self, start, 1, 1);
        }
        mark(self, goal, -GOAL);
    }
    for (size_t i = 0; i < self->visits; i++)
        self->distance[self->visited[i]] = 0;
    return success;
}

bool loops_visit(const Graph *graph, const float *strength, LoopVisitor visitor, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t sites = (size_t)graph->sites;
    Finder self = {.graph = graph,
                   .strength = strength,
                   .visitor = visitor,
                   .error = error,
                   .visited = TAKE(&scratch, int32_t, sites),
                   .distance = TAKE(&scratch, int32_t, sites),
                   .neighbours = TAKE(&scratch, int32_t, sites),
                   .links = TAKE(&scratch, uint32_t, MOST_VISITS + 2)};
    TRY(pool_check(&scratch, error));
    for (size_t link = 0; link < graph->link_count; link++) {
        self.links[0] = self.weakest = (uint32_t)link;
        FOR_LISTED (start, graph->members, link)
            for (const int32_t *goal = graph->members.item + graph->members.start[link]; goal < start; goal++)
                TRY(visit_between(&self, *goal, *start));
    }
    return true;
}
