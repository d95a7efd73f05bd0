#include "engine/expansion/census/tail.h"

#include "base/vector.h"
#include "model/clusters/shells.h"

/* The estimate is taken this many times. */
static const double MARGIN = 1.5;

/* The decay is measured over the last orders that have added these multiples of the frontier. */
static const double SPANS[] = {0.25, 1};

/* Bounds on the factor from the frontier to what is left out. A symmetry may have cancelled the weights that
 * the frontier stood for so far, and need not cancel the next. */
static const double LEAST_FACTOR = 0.15, MOST_EARLIER_FACTOR = 1;

/* A frontier below this share of the sum may be rounding, which does not fall. The sum counts as at least
 * LEAST_SIZE of its unit for each site. */
static const double ROUNDING = 1e-9, LEAST_SIZE = 1e-3;

/* A weight below this share of w t^2, for the weight w of a smaller cluster, vanishes by a symmetry. */
static const double HIDDEN_SHARE = 0.01;

/* A site that passes on less still counts as this much in the mean round a loop. */
static const double LEAST_DECAY = 1e-3;

/* Loops are sought round at most so many sites, and among so many sites for all of those. */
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

/* Each loop is found from all its sites. `share` is the number of sites that the centre stands for. */
static bool count_loops(Loops *loops, Census *census, Shells *shells, double share, Error *error)
{
    const int64_t girth = torus_girth(&census->whole->problem.torus);
    while (!shells_are_used_up(shells) && 2 * (int64_t)shells->radius + 2 < girth) {
        TRY(shells_advance(shells, error));
        for (const ShellLoop *loop = shells->loops; loop < shells->loops + shells->loop_count; loop++) {
            SiteSet sites;
            const bool fits =
                shells_sites_of_loop(shells, loop, &sites) && hull_close(&census->pieces.hulls, &sites);
            TRY(count_loop(loops, census,
                           (struct LoopClass){loop->length, shells_further_bonds(shells, loop),
                                              fits ? sites.count : MOST_SET_SITES + 1, share / loop->length},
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
    AT_SCOPE_END(shells_free) Shells shells = {.graph = graph};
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

/* The factor by which a correlation falls over one bond, as a geometric mean over the sites. With K beta
 * times a site's strongest coupling and K' that of its others on one side, it is tanh(K) exp(2 K'). That is
 * exact for Ising spins on a chain and along the square lattice's axes. */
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

/* The correlation across the strongest bond to a further neighbour, over that across the strongest link. */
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

/* No cluster shows a sign of a loop until it holds all of it. The loop adds the product of the correlations
 * round it to ln Z, for each of three components, and that times the square of its length to a second
 * derivative. A field at its two ends stands in for one of the correlations. */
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

/* Of each order. */
typedef struct {
    double sum;
    double added[MOST_SET_SITES + 1];    /* the sum of |w| over the clusters of that size */
    double frontier[MOST_SET_SITES + 1]; /* F */
} Orders;

/* Classical spins add nothing but at loops. So a cluster whose weight vanishes stands for the loop that would
 * run out along its newest link and back, and `hidden` has that loop's weight. */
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

/* The largest order below this one that has clusters; 0 if there is none. */
static int order_before(const Census *census, int order)
{
    while (--order > 0 && census->kinds_by[order] == census->kinds_by[order - 1])
        continue;
    return order > 0 ? order : 0;
}

/* The last weights may be small by accident, as where they change sign. So the frontier is taken to fall at
 * most 1.5 times as fast as it did one order before. */
static double steady_frontier(const Census *census, const Orders *orders, int order)
{
    const int previous = order_before(census, order);
    const double last = orders->frontier[previous], first = orders->frontier[order_before(census, previous)];
    return fmax(orders->frontier[order], first > 0 ? last * fmin(last / first, 1) / 1.5 : 0);
}

/* M / (F0 - F), over the orders up to this one. */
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

/* Weights that approach a change of sign fall ever faster, and then rise. So the factors of the two orders
 * before count too, unless the series had not begun to converge there. */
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
