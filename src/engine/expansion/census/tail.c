#include "engine/expansion/census/tail.h"

#include "base/vector.h"

/* Of the largest total: a step below this is rounding. */
static const double VANISHING = 1e-11;

/* From one step to the next: where too few are known, and at most. */
static const double USUAL_RATIO = 0.5, MOST_RATIO = 0.9;

enum { DEEPEST = 20, STEPS = 4 };

typedef struct {
    int32_t *visited, *distance; /* plus one */
    uint64_t *ways;              /* a bit for each first step of the shortest paths to a site */
} Flood;

/* Two shortest paths that leave a site by different bonds, and cannot be moved into each other, make a loop.
 */
static uint64_t loops_through(const Graph *graph, int32_t start, const Flood *flood)
{
    uint64_t lengths = 0;
    size_t count = 1;
    flood->distance[flood->visited[0] = start] = 1;
    for (size_t next = 0; next < count && flood->distance[flood->visited[next]] <= DEEPEST; next++) {
        const int32_t site = flood->visited[next], depth = flood->distance[site];
        FOR_LISTED (other, graph->near, site) {
            if (!flood->distance[*other]) {
                flood->distance[flood->visited[count++] = *other] = depth + 1;
                flood->ways[*other] = next ? flood->ways[site] : (uint64_t)1 << count % 64;
            } else if (flood->distance[*other] >= depth) {
                lengths |= (uint64_t) !(flood->ways[*other] & flood->ways[site])
                           << (depth + flood->distance[*other] - 1);
                flood->ways[*other] |= flood->distance[*other] > depth ? flood->ways[site] : 0;
            }
        }
    }
    for (size_t i = 0; i < count; i++)
        flood->distance[flood->visited[i]] = 0;
    return lengths;
}

bool tail_find_loops(Loops *loops, const Census *census, Error *error)
{
    SCOPED_POOL(scratch);
    const Graph *graph = &census->pieces.graph;
    const Torus *torus = &census->whole->problem.torus;
    const size_t sites = (size_t)graph->sites;
    const Flood flood = {TAKE(&scratch, int32_t, sites), TAKE(&scratch, int32_t, sites),
                         TAKE(&scratch, uint64_t, sites)};
    TRY(pool_check(&scratch, error));
    *loops = (Loops){0};
    for (int32_t site = 0; site < graph->sites; site++)
        loops->lengths |= census->is_anchor[site] ? loops_through(graph, site, &flood) : 0;
    if (torus_girth(torus) < 64)
        loops->lengths &= ((uint64_t)1 << torus_girth(torus)) - 1;
    loops->has_loops = torus->sites ? loops->lengths != 0 : graph_has_loops(graph);
    return true;
}

/* A loop of 2 n bonds first acts at the same power of beta as a line of n, whose bonds each count twice. */
static double of_open_loops(const Loops *loops, const double *totals, int order)
{
    const uint64_t open = loops->lengths >> (order + 1);
    const int line = open ? (order + 1 + __builtin_ctzll(open)) / 2 + 1 : order + 1;
    double step = 0;
    for (int n = line; n <= order && n > 1 && step == 0; n--)
        step = fabs(totals[n] - totals[n - 1]);
    return step;
}

/* The last step may be small by accident, so the one before it speaks too. Classical spins add nothing but at
 * loops, so where there are loops, steps that vanish say nothing. */
double tail_estimate(const Census *census, const Loops *loops, const double *totals, int order)
{
    const double rounding = VANISHING * vector_largest(totals, (size_t)order + 1);
    double steps[STEPS] = {0};
    size_t count = 0;
    for (int n = order; n > 0 && count < STEPS; n--) {
        const double step = fabs(totals[n] - totals[n - 1]);
        if (census->kinds_by[n] > census->kinds_by[n - 1] && (step > rounding || !loops->has_loops))
            steps[count++] = step;
    }
    const double near = fmax(steps[0], steps[1]), far = fmax(steps[2], steps[3]),
                 ratio = far > rounding ? fmin(sqrt(near / far), MOST_RATIO) : USUAL_RATIO;
    return fmax(steps[0], steps[1] * fmin(2 * ratio, 1)) * fmax(ratio / (1 - ratio), 1) +
           of_open_loops(loops, totals, order);
}
