/* A link is a set of sites on which an operator acts, such as a bond. The weakest link of a loop is the one
 * with the smallest correlation across it. */
#include "model/clusters/chordless_loops.h"

#include <math.h>

#include "base/vector.h"

/* The breadth-first search from one link stops once it has reached this many sites. */
enum { MOST_VISITS = 2048 };
/* The search from one link has two stages: it measures distances breadth first, and then follows paths. Each
 * stage may examine at most this many links. */
enum { MOST_STEPS = 30000 };
/* Loops are sought up to max(2 * length of the shortest loop, LONG_LOOP) links. That includes the shortest
 * loops round a site of the triangular, square, honeycomb and kagome lattices, which have 6, 8, 12 and 10
 * links. */
enum { LONG_LOOP = 10 };

/* The state of the search. Each loop is found from its weakest link, as a path from one site of that link
 * back to another of its sites, which is called the goal. */
typedef struct {
    const Graph *graph;
    const float *correlation;
    LoopVisitor visitor;
    Error *error;

    uint32_t weakest_link; /* the link from which loops are being sought */
    int32_t goal;          /* the site at which the path must end */
    /* distance[site] is the site's distance from the goal plus one, or 0 if the breadth-first search has not
     * reached it. `visited` lists the sites that it has reached. */
    int32_t *visited, *distance;
    size_t visited_count;         /* the length of `visited` */
    int depth;                    /* every site that was not reached is at least this far from the goal */
    double strongest_correlation; /* the largest correlation across a link that the search has met */

    /* For each site, the number of its neighbours on the path. Being a neighbour of the goal adds GOAL_MARK
     * instead of 1. */
    int32_t *path_neighbours;
    uint32_t *links;          /* the links of the path so far */
    size_t shortest, longest; /* the least and the most links of the loops that are being visited */
    long steps_left;          /* how many more links this stage of the search may examine */
} ChordlessLoopSearch;

/* Marks the neighbours of the goal in path_neighbours. It is more than any true count of neighbours. */
enum { GOAL_MARK = 1 << 20 };

/* Whether a link may be on a loop whose weakest link is self->weakest_link. Ties are broken by the links'
 * numbers. */
static bool may_use_link(const ChordlessLoopSearch *self, int32_t link)
{
    const float own = self->correlation[link], weakest = self->correlation[self->weakest_link];
    return self->graph->in_hamiltonian[link] && own > 0 &&
           (!self->graph->in_hamiltonian[self->weakest_link] || own > weakest ||
            (own == weakest && (uint32_t)link > self->weakest_link));
}

/* The most links of a loop that is sought, if the shortest loop through the same link has `shortest`
 * links. */
static size_t longest_loop_length(int shortest)
{
    return size_min(size_max(2 * (size_t)shortest, LONG_LOOP), MOST_VISITS);
}

static bool search_is_exhausted(const ChordlessLoopSearch *self)
{
    return self->visited_count >= MOST_VISITS || self->steps_left < 0;
}

/* Finds the distances from the goal breadth first, until `start` is reached, and then on to half the
 * length of the longest loop. */
static void measure_distances(ChordlessLoopSearch *self, int32_t start)
{
    self->distance[self->visited[0] = self->goal] = 1;
    self->visited_count = 1;
    self->strongest_correlation = 0;
    self->steps_left = MOST_STEPS;
    for (size_t next = 0; next < self->visited_count; next++) {
        const int32_t site = self->visited[next];
        self->depth = self->distance[site];
        self->steps_left -= (long)list_length(self->graph->touching, (size_t)site);
        if (search_is_exhausted(self) ||
            pow(self->strongest_correlation, self->depth - 1) < self->visitor.least_weight ||
            (self->distance[start] && 2 * (size_t)self->depth > longest_loop_length(self->distance[start])))
            return;
        FOR_LISTED (link, self->graph->touching, site)
            if (may_use_link(self, *link)) {
                self->strongest_correlation = fmax(self->strongest_correlation, self->correlation[*link]);
                FOR_LISTED (other, self->graph->members, *link)
                    if (!self->distance[*other])
                        self->distance[self->visited[self->visited_count++] = *other] = self->depth + 1;
            }
    }
}

/* Adds `change` to path_neighbours[n] for each neighbour n of a site, once only, however many links lead to
 * that neighbour. A count is stored complemented between the two passes, to show that it has been changed. */
static void count_as_neighbour(ChordlessLoopSearch *self, int32_t site, int32_t change)
{
    for (int pass = 0; pass < 2; pass++)
        FOR_LISTED (link, self->graph->touching, site)
            if (self->graph->in_hamiltonian[*link]) {
                self->steps_left--;
                FOR_LISTED (other, self->graph->members, *link) {
                    int32_t *count = &self->path_neighbours[*other];
                    if ((*count >= 0) == (pass == 0))
                        *count = ~(*count + (pass == 0 ? change : 0));
                }
            }
}

static bool link_has_site(const Graph *graph, int32_t link, int32_t site)
{
    FOR_LISTED (member, graph->members, link)
        if (*member == site)
            return true;
    return false;
}

/* Completes a path that ends at `site`, a neighbour of the goal, by the link to the goal. Then it calls the
 * visitor, unless the loop is too weak or an earlier pass has visited it. */
static bool close_loop(ChordlessLoopSearch *self, int32_t site, size_t length, double weight)
{
    FOR_LISTED (link, self->graph->touching, site)
        if (may_use_link(self, *link) && link_has_site(self->graph, *link, self->goal)) {
            self->links[length++] = (uint32_t)*link;
            const WeightedLoop loop = {self->links, length, weight * self->correlation[*link], true, false};
            return loop.count < self->shortest || loop.weight < self->visitor.least_weight ||
                   self->visitor.visit(self->visitor.context, &loop, self->error);
        }
    return true;
}

/* Continues a path that ends at `site` and has `length` links, of which the first is the weakest. `weight` is
 * the product of the correlations across the other links. */
static bool extend_path(ChordlessLoopSearch *self, int32_t site, size_t length, double weight)
{
    bool success = true;
    count_as_neighbour(self, site, 1);
    FOR_LISTED (link, self->graph->touching, site)
        if (may_use_link(self, *link))
            FOR_LISTED (next, self->graph->members, *link) {
                const int left = self->distance[*next] ? self->distance[*next] - 1 : self->depth;
                const double longer = weight * self->correlation[*link];
                if (!success || self->steps_left < 0 || *next == site || *next == self->goal ||
                    self->path_neighbours[*next] % GOAL_MARK != 1 ||
                    length + 1 + (size_t)left > self->longest ||
                    longer * pow(self->strongest_correlation, left) < self->visitor.least_weight)
                    continue;
                self->links[length] = (uint32_t)*link;
                success = (self->path_neighbours[*next] > GOAL_MARK ? close_loop : extend_path)(
                    self, *next, length + 1, longer);
            }
    count_as_neighbour(self, site, -1);
    return success;
}

/* Visits the loops from `start` to `goal`. Short loops come first, so that only long ones are missed if
 * the steps run out. */
static bool visit_loops_between(ChordlessLoopSearch *self, int32_t goal, int32_t start)
{
    bool success = true;
    self->goal = goal;
    measure_distances(self, start);
    if (self->distance[start]) {
        const size_t shortest = (size_t)self->distance[start],
                     limit = longest_loop_length(self->distance[start]);
        self->steps_left = MOST_STEPS;
        count_as_neighbour(self, goal, GOAL_MARK);
        for (self->shortest = shortest; success && self->steps_left > 0 && self->shortest <= limit;
             self->shortest = self->longest + 1) {
            self->longest = size_min(self->shortest + (self->shortest == shortest ? 0 : 3), limit);
            success = extend_path(self, start, 1, 1);
        }
        count_as_neighbour(self, goal, -GOAL_MARK);
    }
    for (size_t i = 0; i < self->visited_count; i++)
        self->distance[self->visited[i]] = 0;
    return success;
}

bool chordless_loops_visit(const Graph *graph, const float *correlation, LoopVisitor visitor, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t sites = (size_t)graph->sites;
    ChordlessLoopSearch self = {.graph = graph,
                                .correlation = correlation,
                                .visitor = visitor,
                                .error = error,
                                .visited = ALLOC(&scratch, int32_t, sites),
                                .distance = ALLOC(&scratch, int32_t, sites),
                                .path_neighbours = ALLOC(&scratch, int32_t, sites),
                                .links = ALLOC(&scratch, uint32_t, MOST_VISITS + 2)};
    TRY(pool_check(&scratch, error));
    for (size_t link = 0; link < graph->link_count; link++) {
        self.links[0] = self.weakest_link = (uint32_t)link;
        FOR_LISTED (start, graph->members, link)
            for (const int32_t *goal = list_items(graph->members, link); goal < start; goal++)
                TRY(visit_loops_between(&self, *goal, *start));
    }
    return true;
}
