#include "engine/expansion/census/tail.h"

#include "base/vector.h"
#include "model/clusters/shells.h"

/* The safety factor by which the estimate of the remainder is multiplied. */
static const double MARGIN = 1.5;

/* The decay of the weights is measured twice: over the last orders whose |weights| add up to each of these
 * multiples of the boundary sum F. */
static const double SPANS[] = {0.25, 1};

/* The ratio of the remainder to the boundary sum F is at least LEAST_FACTOR, since a symmetry that has
 * cancelled the weights so far need not cancel the next ones. A ratio measured at an earlier order counts
 * up to MOST_EARLIER_FACTOR. */
static const double LEAST_FACTOR = 0.15, MOST_EARLIER_FACTOR = 1;

/* A boundary sum below ROUNDING times the partial sum may be rounding error, which does not fall with the
 * order. For this test, LEAST_SIZE times the quantity's unit is added to the partial sum for each site. */
static const double ROUNDING = 1e-9, LEAST_SIZE = 1e-3;

/* A weight below this fraction of W t^2 is taken to vanish by a symmetry. W is the weight of a smaller
 * cluster, and t the correlation across the link that is added to it. */
static const double HIDDEN_SHARE = 0.01;

/* The lower limit of a site's decay factor in the geometric mean over the sites. */
static const double LEAST_DECAY = 1e-3;

/* Loops are sought round at most MOST_CENTRES sites, and all searches together visit about MOST_VISITS
 * sites at most. */
enum { MOST_CENTRES = 256, MOST_VISITS = 4000000 };

static bool count_loop(Loops *loops, Census *census, struct LoopClass loop, Error *error)
{
    size_t i = 0;
    while (i < loops->count &&
           (loops->classes[i].length != loop.length || loops->classes[i].sites != loop.sites ||
            loops->classes[i].further != loop.further))
        i++;
    if (i == loops->count) {
        TRY(RESERVE(&census->pool, loops->classes, ++loops->count, error));
        loops->classes[i] = (struct LoopClass){loop.length, loop.further, loop.sites, 0};
    }
    loops->classes[i].number += loop.number;
    loops->has_loops = true;
    return true;
}

/* Counts the loops through the centre of a search, which stands for `share` sites. A loop would be found
 * from each of its sites, so it counts 1 / length each time. */
static bool count_loops(Loops *loops, Census *census, Shells *shells, double share, Error *error)
{
    const int64_t girth = torus_girth(&census->whole->problem.torus);
    while (!shells_are_used_up(shells) && 2 * (int64_t)shells->radius + 2 < girth) {
        TRY(shells_advance(shells, error));
        for (const ShellLoop *loop = shells->loops; loop < shells->loops + shells->loop_count; loop++) {
            SiteSet sites;
            const size_t count = shells_list_links(shells, loop);
            int further = 0;
            for (size_t i = 0; i < count; i++)
                further += graph_is_further(shells->graph, shells->links[i]);
            const bool fits = graph_sites_of_links(shells->graph, shells->links, count, &sites) &&
                              hull_close(&census->pieces.hulls, &sites);
            TRY(count_loop(loops, census,
                           (struct LoopClass){loop->length, further, fits ? sites.count : MOST_SET_SITES + 1,
                                              share / loop->length},
                           error));
        }
    }
    return true;
}

bool tail_find_loops(Loops *loops, Census *census, Error *error)
{
    const Graph *graph = &census->pieces.graph;
    const bool is_infinite = census->whole->problem.torus.sites;
    const int centres = (int)fmin(MOST_CENTRES, 1 + MOST_VISITS / (double)graph->sites),
              step = is_infinite ? 1 : 1 + (graph->sites - 1) / centres;
    SCOPED_POOL(scratch);
    Shells shells = {.pool = &scratch, .graph = graph};
    *loops = (Loops){.has_loops = !is_infinite && graph_has_loops(graph)};
    TRY(shells_open(&shells, error));
    for (int32_t site = 0; site < graph->sites && (is_infinite || loops->has_loops); site += step)
        if (census->is_anchor[site]) {
            shells_start(&shells, site);
            TRY(count_loops(loops, census, &shells, step * census->sites_an_anchor, error));
        }
    return true;
}

void tail_find_strengths(const Census *census, const double *coefficients, double *strengths)
{
    const Pieces *pieces = &census->pieces;
    for (size_t p = 0; p < pieces->count; p++) {
        double *strength = &strengths[pieces->pieces[p].link];
        *strength = fmax(*strength, fabs(census_piece_weight(census, coefficients, p)) *
                                        sqrt(pauli_mean_square(pieces->pieces[p].pauli)));
    }
}

/* The factor by which a correlation falls across one bond, as a geometric mean over the sites. It is
 * tanh(K) exp(2 K'), where K is beta times a site's strongest coupling, and K' is beta times the sum of
 * its other couplings on one side. That is exact for Ising spins on a chain, and along the axes of the
 * square lattice. */
static double decay_along_loops(const Census *census, const TailPoint *point)
{
    const Graph *graph = &census->pieces.graph;
    double sum = 0, sites = 0;
    for (int32_t site = 0; site < graph->sites; site++) {
        double strongest = 0, all = 0;
        if (!census->is_anchor[site] || !list_length(graph->touching, (size_t)site))
            continue;
        FOR_LISTED (link, graph->touching, site) {
            strongest = fmax(strongest, point->beta * point->strengths[*link]);
            all += point->beta * point->strengths[*link];
        }
        sum += log(
            fmax(fmin(tanh(strongest) * exp(fmin(all - 2 * strongest, 100)), tanh(all / 2)), LEAST_DECAY));
        sites++;
    }
    return sites > 0 ? exp(sum / sites) : 0;
}

/* The correlation across the strongest further-neighbour bond, divided by that across the strongest link. */
static double share_of_further(const Census *census, const TailPoint *point)
{
    const Graph *graph = &census->pieces.graph;
    double further = 0, any = 0;
    for (int32_t site = 0; site < graph->sites; site++)
        if (census->is_anchor[site])
            FOR_LISTED (link, graph->touching, site) {
                any = fmax(any, point->strengths[*link]);
                further = fmax(further, graph_is_further(graph, (size_t)*link) ? point->strengths[*link] : 0);
            }
    return point->beta * any > 0 ? tanh(point->beta * further) / tanh(point->beta * any) : 0;
}

/* The truncation error from the loops that no cluster up to this order contains, and of which smaller
 * clusters show no sign. A loop adds the product of the correlations round it to ln Z, for each of the
 * three spin components, and that times the square of its length to a second derivative. A field at the
 * two ends of a bond can replace one of the correlations, so one factor is left out. */
static double weight_of_open_loops(const Census *census, const Loops *loops, const TailPoint *point,
                                   int order)
{
    double sum = 0, decay = NAN, share = NAN;
    for (const struct LoopClass *loop = loops->classes; loop < loops->classes + loops->count; loop++)
        if (loop->sites > order) {
            decay = isnan(decay) ? decay_along_loops(census, point) : decay;
            share = isnan(share) ? share_of_further(census, point) : share;
            sum += AXES * loop->number * loop->length * loop->length * pow(decay, loop->length - 1) *
                   pow(share, loop->further);
        }
    return point->unit * sum;
}

/* The partial sum, and the sums that are kept for each order. */
typedef struct {
    double sum;
    double added[MOST_SET_SITES + 1]; /* the sum of |W| over the clusters of that size */
    /* the boundary sum F: |W| times the correlation, over the links that lead beyond that order */
    double frontier[MOST_SET_SITES + 1];
} Orders;

/* Adds one class of clusters to the sums. For classical spins only clusters with loops have a weight. So a
 * cluster whose weight vanishes counts with the weight of a loop that runs out along its newest link and
 * back, which `hidden` holds for each class. */
static void add_kind(Orders *orders, const Census *census, const TailPoint *point, size_t number,
                     double weight, double *hidden, int order)
{
    const ClusterKind *kind = census->kinds[number];
    const int size = kind->specimen.problem.sites;
    const double counted =
        hidden && fabs(weight) < HIDDEN_SHARE * hidden[number] ? hidden[number] : fabs(weight);
    orders->sum += kind->count * weight;
    orders->added[size] += kind->count * counted;
    for (const ClusterExit *way_out = kind->exits; way_out < kind->exits + kind->exit_count; way_out++) {
        const double correlation = tanh(point->beta * point->strengths[way_out->link]);
        for (int n = size; n < way_out->size && n <= order; n++)
            orders->frontier[n] += way_out->count * counted * correlation;
        if (hidden && way_out->size <= order) {
            double *next = &hidden[census->kind_of_set[way_out->larger]];
            *next = fmax(*next, counted * correlation * correlation);
        }
    }
}

static bool sum_orders(Orders *orders, const Census *census, const Loops *loops, const TailPoint *point,
                       int order, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = census->kinds_by[order];
    double *weights = TAKE(&scratch, double, count),
           *hidden = loops->has_loops ? TAKE(&scratch, double, count) : NULL;
    TRY(pool_check(&scratch, error));
    *orders = (Orders){0};
    for (size_t i = 0; i < count; i++) {
        weights[i] = point->values[i * point->stride];
        for (size_t part = 0; part < census->kinds[i]->part_count; part++)
            weights[i] -= weights[census->kinds[i]->parts[part]];
        add_kind(orders, census, point, i, weights[i], hidden, order);
    }
    return true;
}

/* The largest order below this one that has any clusters; 0 if there is none. */
static int order_before(const Census *census, int order)
{
    while (--order > 0 && census->kinds_by[order] == census->kinds_by[order - 1])
        continue;
    return order > 0 ? order : 0;
}

/* The boundary sum F, with a safeguard. The last weights may be small by accident, as where they change
 * sign. So F is taken to fall at most 1.5 times as fast as it did one order before. */
static double steady_frontier(const Census *census, const Orders *orders, int order)
{
    const int previous = order_before(census, order);
    const double last = orders->frontier[previous], first = orders->frontier[order_before(census, previous)];
    return fmax(orders->frontier[order], first > 0 ? last * fmin(last / first, 1) / 1.5 : 0);
}

/* The ratio of the remainder to the boundary sum, M / (F0 - F). M is the sum of |W| over the last orders
 * up to this one, and F0 the boundary sum before those orders. */
static double measured_factor(const Orders *orders, int order, double frontier)
{
    double factor = 0;
    for (size_t i = 0; i < COUNT_OF(SPANS); i++) {
        double added = 0;
        int n = order;
        while (n > 1 &&
               (added < SPANS[i] * frontier || (orders->frontier[n] <= frontier && 2 * n > order + 1)))
            added += orders->added[n--];
        factor = fmax(factor,
                      orders->frontier[n] > frontier ? added / (orders->frontier[n] - frontier) : INFINITY);
    }
    return factor;
}

/* The same ratio, with a safeguard. Weights that approach a change of sign fall ever faster, and then
 * rise. So the ratios at the two previous orders count too, up to a limit, since the series may not have
 * begun to converge there. */
static double steady_factor(const Census *census, const Orders *orders, int order, double frontier)
{
    double factor = fmax(measured_factor(orders, order, frontier), LEAST_FACTOR);
    for (int i = 0, n = order; i < 2 && (n = order_before(census, n)) > 2; i++)
        factor = fmax(factor, fmin(measured_factor(orders, n, orders->frontier[n]), MOST_EARLIER_FACTOR));
    return factor;
}

bool tail_estimate(const Census *census, const Loops *loops, const TailPoint *point, int order,
                   double *truncation, Error *error)
{
    Orders orders;
    TRY(sum_orders(&orders, census, loops, point, order, error));
    const double frontier = steady_frontier(census, &orders, order),
                 rounding =
                     ROUNDING * (fabs(orders.sum) + LEAST_SIZE * point->unit * census->pieces.graph.sites);
    *truncation =
        frontier * (frontier > rounding ? MARGIN * steady_factor(census, &orders, order, frontier) : 1);
    *truncation += weight_of_open_loops(census, loops, point, order);
    if (point->is_positive && orders.sum < -(*truncation + rounding))
        *truncation = INFINITY;
    return true;
}
