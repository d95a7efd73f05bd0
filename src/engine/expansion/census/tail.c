#include "engine/expansion/census/tail.h"

#include "base/vector.h"

/* Of the largest total: a step below this is rounding. */
static const double VANISHING = 1e-11;

/* From one step to the next: where too few are known, and at most. */
static const double USUAL_RATIO = 0.5, MOST_RATIO = 0.9;

/* Ratios within this factor of each other make a geometric series, whose sum is then taken so many times. */
static const double STEADY = 1.5, STEADY_MARGIN = 2;

/* A bond that is weaker still counts as this much of a loop's mean. */
static const double LEAST_CORRELATION = 1e-3;

enum { DEEPEST = LONGEST_LOOP / 2, STEPS = 4 };

typedef struct {
    int32_t *visited, *distance; /* plus one */
    uint64_t *ways;              /* a bit for each first step of the shortest paths to a site */
} Flood;

/* Two shortest paths that leave a site by different bonds, and cannot be moved into each other, make a loop.
 */
static void count_loops(const Graph *graph, int32_t start, const Flood *flood, double *of_length)
{
    size_t count = 1;
    flood->distance[flood->visited[0] = start] = 1;
    for (size_t next = 0; next < count && flood->distance[flood->visited[next]] <= DEEPEST; next++) {
        const int32_t site = flood->visited[next], depth = flood->distance[site];
        FOR_LISTED (other, graph->near, site) {
            if (!flood->distance[*other]) {
                flood->distance[flood->visited[count++] = *other] = depth + 1;
                flood->ways[*other] = next ? flood->ways[site] : (uint64_t)1 << count % 64;
            } else if (flood->distance[*other] >= depth) {
                of_length[depth + flood->distance[*other] - 1] += !(flood->ways[*other] & flood->ways[site]);
                flood->ways[*other] |= flood->distance[*other] > depth ? flood->ways[site] : 0;
            }
        }
    }
    for (size_t i = 0; i < count; i++)
        flood->distance[flood->visited[i]] = 0;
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
        if (census->is_anchor[site])
            count_loops(graph, site, &flood, loops->of_length);
    /* Each is found from all its sites, and an odd one from both sides. */
    for (int length = 1; length <= LONGEST_LOOP; length++) {
        loops->of_length[length] *=
            length < torus_girth(torus) ? census->sites_an_anchor / length / (1 + length % 2) : 0;
        loops->has_loops |= loops->of_length[length] > 0;
    }
    loops->has_loops |= !torus->sites && graph_has_loops(graph);
    return true;
}

void tail_find_strengths(const Census *census, const double *coefficients, double *strengths)
{
    const Pieces *pieces = &census->pieces;
    const Problem *problem = &census->whole->problem;
    for (size_t p = 0; p < pieces->count; p++) {
        double weight = 0, *strength = &strengths[pieces->pieces[p].link];
        for (const struct PieceUse *use = census->uses + census->first_use[p];
             use < census->uses + census->first_use[p + 1]; use++)
            weight += use->term < problem->count ? coefficients[use->term] * use->weight : 0;
        *strength = fmax(*strength, fabs(weight) * problem_shares(problem) *
                                        sqrt(pauli_mean_square(pieces->pieces[p].pauli)));
    }
}

/* A loop weighs the product of the correlations around it, for each of three components. A field at the two
 * ends stands in for one of them. */
double tail_of_loops(const Census *census, const Loops *loops, const double *strengths, double beta,
                     int order)
{
    const Graph *graph = &census->pieces.graph;
    int length = order + 1;
    while (length <= LONGEST_LOOP && loops->of_length[length] == 0)
        length++;
    double sum = 0, bonds = 0;
    for (size_t link = 0; length <= LONGEST_LOOP && link < graph->link_count; link++)
        if (graph->binds[link] && list_length(graph->members, link) == 2) {
            sum += log(fmax(tanh(beta * strengths[link]), LEAST_CORRELATION));
            bonds++;
        }
    return bonds > 0 ? AXES * loops->of_length[length] * length * length * exp((length - 1) * sum / bonds)
                     : 0;
}

/* The largest ratio of a step to the one before it, if they all fall at about one rate; else 0. */
static double steady_ratio(const double steps[STEPS])
{
    double lowest = INFINITY, highest = -INFINITY;
    for (size_t i = 0; i + 1 < STEPS; i++) {
        const double ratio = steps[i + 1] != 0 ? steps[i] / steps[i + 1] : INFINITY;
        lowest = fmin(lowest, ratio);
        highest = fmax(highest, ratio);
    }
    const double largest = lowest > 0 ? highest : lowest, least = lowest > 0 ? lowest : highest;
    return lowest * highest > 0 && fabs(largest) < fmin(STEADY * fabs(least), MOST_RATIO) ? largest : 0;
}

/* The last step may be small by accident, so unless the steps are steady the one before it speaks too.
 * Classical spins add nothing but at loops, so where there are loops, steps that vanish say nothing. */
double tail_estimate(const Census *census, const Loops *loops, const double *totals, int order)
{
    const double rounding = VANISHING * vector_largest(totals, (size_t)order + 1);
    double steps[STEPS] = {0};
    size_t count = 0;
    for (int n = order; n > 0 && count < STEPS; n--) {
        const double step = totals[n] - totals[n - 1];
        if (census->kinds_by[n] > census->kinds_by[n - 1] && (fabs(step) > rounding || !loops->has_loops))
            steps[count++] = step;
    }
    const double steady = loops->has_loops ? 0 : steady_ratio(steps);
    if (steady != 0)
        return STEADY_MARGIN * fabs(steps[0] * steady / (1 - steady));
    const double near = vector_largest(steps, 2), far = vector_largest(steps + 2, 2),
                 ratio = far > rounding ? fmin(sqrt(near / far), MOST_RATIO) : USUAL_RATIO;
    return fmax(fabs(steps[0]), fabs(steps[1]) * fmin(2 * ratio, 1)) * fmax(ratio / (1 - ratio), 1);
}
