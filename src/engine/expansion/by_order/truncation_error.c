/* W is a cluster's weight, an order is a number of sites, and the remainder is what the partial sum leaves
 * out. The boundary sum F adds up |W| * correlation over the links by which clusters would grow beyond the
 * order; see truncation_error.h. */
#include "engine/expansion/by_order/truncation_error.h"

#include "base/vector.h"
#include "model/clusters/shells.h"

/* The safety factor by which the estimate of the remainder is multiplied. */
static const double SAFETY_FACTOR = 1.5;

/* How fast the weights decay is measured over the highest orders, going down until their |W| add up to at
 * least span * F. That is done once for each of these spans, and the slowest decay is taken. */
static const double MEASURING_SPANS[] = {0.25, 1};

/* The ratio remainder / F is taken to be at least this, since a symmetry that has cancelled the weights so
 * far need not cancel the next ones. */
static const double LEAST_REMAINDER_RATIO = 0.15;
/* The ratio remainder / F is also measured at the two previous orders, and is there capped at this. */
static const double MOST_EARLIER_RATIO = 1;

/* If F <= RELATIVE_ROUNDING * (|partial sum| + LEAST_VALUE_PER_SITE * unit * sites), it may be rounding
 * error, which does not fall with the order. The unit is TruncationPoint.unit. */
static const double RELATIVE_ROUNDING = 1e-9, LEAST_VALUE_PER_SITE = 1e-3;

/* A weight below this fraction of W t^2 is taken to vanish by a symmetry. W is the weight of a smaller
 * cluster, and t the correlation across the link that is added to it. */
static const double VANISHING_FRACTION = 0.01;

/* The factor by which a correlation falls across a bond counts as at least this at each site, so that one
 * weakly coupled site does not dominate the geometric mean. */
static const double LEAST_DECAY = 1e-3;

/* In a finite system, the search for loops starts from at most this many sites. */
enum { MOST_CENTRES = 256 };
/* In a finite system, all searches for loops together visit at most about this many sites. */
enum { MOST_VISITS = 4000000 };

/* Adds loop.number loops to the class that matches `loop`, and creates that class if it is new. */
static bool add_to_loop_class(LoopClasses *loops, LatticeConstants *constants, struct LoopClass loop,
                              Error *error)
{
    size_t i = 0;
    while (i < loops->count &&
           (loops->classes[i].length != loop.length || loops->classes[i].sites != loop.sites ||
            loops->classes[i].further_bonds != loop.further_bonds))
        i++;
    if (i == loops->count) {
        TRY(RESERVE(&constants->pool, loops->classes, ++loops->count, error));
        loops->classes[i] = (struct LoopClass){loop.length, loop.further_bonds, loop.sites, 0};
    }
    loops->classes[i].number += loop.number;
    loops->has_loops = true;
    return true;
}

/* Counts the loops through the site at the centre of a breadth-first search. That site represents
 * `multiplicity` sites of the system. A loop would be found from each of its sites, so it counts 1 / length
 * each time. */
static bool count_loops(LoopClasses *loops, LatticeConstants *constants, ShellSearch *shells,
                        double multiplicity, Error *error)
{
    const int64_t girth = torus_girth(&constants->whole->problem.torus);
    while (!shells_are_exhausted(shells) && 2 * (int64_t)shells->radius + 2 < girth) {
        TRY(shells_advance(shells, error));
        for (const ShellLoop *loop = shells->loops; loop < shells->loops + shells->loop_count; loop++) {
            SiteSet sites;
            const size_t count = shells_list_links(shells, loop);
            int further_bonds = 0;
            for (size_t i = 0; i < count; i++)
                further_bonds += graph_is_further_bond(shells->graph, shells->links[i]);
            const bool fits = graph_sites_of_links(shells->graph, shells->links, count, &sites) &&
                              convex_hull_grow(&constants->operators.hulls, &sites);
            const struct LoopClass found = {loop->length, further_bonds,
                                            fits ? sites.count : MOST_SET_SITES + 1,
                                            multiplicity / loop->length};
            TRY(add_to_loop_class(loops, constants, found, error));
        }
    }
    return true;
}

bool truncation_find_loops(LoopClasses *loops, LatticeConstants *constants, Error *error)
{
    const Graph *graph = &constants->operators.graph;
    const bool is_infinite = constants->whole->problem.torus.sites;
    const int centres = (int)fmin(MOST_CENTRES, 1 + MOST_VISITS / (double)graph->sites),
              step = is_infinite ? 1 : 1 + (graph->sites - 1) / centres;
    SCOPED_POOL(scratch);
    ShellSearch shells = {.pool = &scratch, .graph = graph};
    *loops = (LoopClasses){.has_loops = !is_infinite && graph_has_loops(graph)};
    TRY(shells_open(&shells, error));
    for (int32_t site = 0; site < graph->sites && (is_infinite || loops->has_loops); site += step)
        if (constants->is_anchor[site]) {
            shells_start(&shells, site);
            TRY(count_loops(loops, constants, &shells, step * constants->sites_per_anchor, error));
        }
    return true;
}

void truncation_find_couplings(const LatticeConstants *constants, const double *coefficients,
                               double *couplings)
{
    const LinkOperators *operators = &constants->operators;
    for (size_t p = 0; p < operators->count; p++) {
        double *strength = &couplings[operators->items[p].link];
        *strength = fmax(*strength, fabs(lattice_constants_coefficient(constants, coefficients, p)) *
                                        sqrt(pauli_mean_square(operators->items[p].pauli)));
    }
}

/* The factor by which a correlation falls across one bond, as a geometric mean over the sites. It is
 * min(tanh(K) exp(2 K'), tanh(K + K')), where K is beta times a site's strongest coupling, and K' is beta
 * times the sum of its other couplings on one side, so that all its couplings add up to 2 (K + K') / beta.
 * The first expression is exact for Ising spins on a chain, and along the axes of the square lattice. */
static double decay_along_loops(const LatticeConstants *constants, const double *couplings, double beta)
{
    const Graph *graph = &constants->operators.graph;
    double sum = 0, sites = 0;
    for (int32_t site = 0; site < graph->sites; site++) {
        double strongest = 0, all = 0;
        if (!constants->is_anchor[site] || !list_length(graph->touching, (size_t)site))
            continue;
        FOR_LISTED (link, graph->touching, site) {
            strongest = fmax(strongest, beta * couplings[*link]);
            all += beta * couplings[*link];
        }
        sum += log(
            fmax(fmin(tanh(strongest) * exp(fmin(all - 2 * strongest, 100)), tanh(all / 2)), LEAST_DECAY));
        sites++;
    }
    return sites > 0 ? exp(sum / sites) : 0;
}

/* The correlation across the strongest further-neighbour bond, divided by that across the strongest link. */
static double further_bond_ratio(const LatticeConstants *constants, const double *couplings, double beta)
{
    const Graph *graph = &constants->operators.graph;
    double further = 0, any = 0;
    for (int32_t site = 0; site < graph->sites; site++)
        if (constants->is_anchor[site])
            FOR_LISTED (link, graph->touching, site) {
                any = fmax(any, couplings[*link]);
                further = fmax(further, graph_is_further_bond(graph, (size_t)*link) ? couplings[*link] : 0);
            }
    return beta * any > 0 ? tanh(beta * further) / tanh(beta * any) : 0;
}

/* The truncation error from the loops that no cluster up to this order contains, and of which smaller
 * clusters show no sign. A loop adds the product of the correlations round it to ln Z, for each of the
 * three spin components, and that times the square of its length to a second derivative of ln Z. A field at
 * the two ends of a bond can replace one of the correlations, so the product has one correlation less than
 * the loop has links. */
static double weight_of_unclosed_loops(const TruncatedExpansion *expansion, double beta)
{
    const LoopClasses *loops = expansion->loops;
    double sum = 0, decay = NAN, further_ratio = NAN;
    for (const struct LoopClass *loop = loops->classes; loop < loops->classes + loops->count; loop++)
        if (loop->sites > expansion->order) {
            decay =
                isnan(decay) ? decay_along_loops(expansion->constants, expansion->couplings, beta) : decay;
            further_ratio = isnan(further_ratio)
                                ? further_bond_ratio(expansion->constants, expansion->couplings, beta)
                                : further_ratio;
            sum += AXES * loop->number * loop->length * loop->length * pow(decay, loop->length - 1) *
                   pow(further_ratio, loop->further_bonds);
        }
    return sum;
}

/* The cluster weights of one quantity, added up in the ways that the error estimate needs. */
typedef struct {
    double sum;                       /* the partial sum */
    double added[MOST_SET_SITES + 1]; /* added[n] is the sum of |W| over the clusters of n sites */
    /* boundary_sum[n] is F at order n: the sum of |W| * correlation over the links that lead to clusters of
     * more than n sites. */
    double boundary_sum[MOST_SET_SITES + 1];
} OrderSums;

/* Adds the class `number`, whose clusters each have the weight `weight`, to `orders`. For classical spins
 * only clusters with loops have a weight, so a vanishing weight does not prove convergence. The error
 * estimate therefore replaces it by loop_weights[number] = |W| t^2, where W is the weight of a smaller
 * cluster and t the correlation across the link added to it. This function also sets `loop_weights` for the
 * next larger classes. That array is NULL if the system has no loops. */
static void add_class_weights(OrderSums *orders, const TruncatedExpansion *expansion, double beta,
                              size_t number, double weight, double *loop_weights)
{
    const LatticeConstants *constants = expansion->constants;
    const int order = expansion->order;
    const ClusterClass *cluster_class = constants->classes[number];
    const int size = cluster_class->system.problem.sites;
    const double counted = loop_weights && fabs(weight) < VANISHING_FRACTION * loop_weights[number]
                               ? loop_weights[number]
                               : fabs(weight);
    orders->sum += cluster_class->count * weight;
    orders->added[size] += cluster_class->count * counted;
    for (size_t i = 0; i < cluster_class->outgoing_count; i++) {
        const OutgoingLinks *outgoing = &cluster_class->outgoing_links[i];
        const double correlation = tanh(beta * expansion->couplings[outgoing->link]);
        for (int n = size; n < outgoing->size && n <= order; n++)
            orders->boundary_sum[n] += outgoing->count * counted * correlation;
        if (loop_weights && outgoing->size <= order) {
            double *next = &loop_weights[constants->class_of_set[outgoing->larger]];
            *next = fmax(*next, counted * correlation * correlation);
        }
    }
}

/* Finds the weight W of each class of clusters, as its exact value minus the weights of its subclusters, and
 * adds the weights up by order in `orders`. */
static bool sum_cluster_weights_by_order(OrderSums *orders, const TruncatedExpansion *expansion,
                                         const TruncationPoint *point, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = expansion->constants->classes_up_to[expansion->order];
    double *weights = ALLOC(&scratch, double, count),
           *loop_weights = expansion->loops->has_loops ? ALLOC(&scratch, double, count) : NULL;
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < count; i++) {
        const ClusterClass *cluster_class = expansion->constants->classes[i];
        weights[i] = point->values[i * point->stride];
        for (size_t s = 0; s < cluster_class->subcluster_count; s++)
            weights[i] -= weights[cluster_class->subclusters[s]];
        add_class_weights(orders, expansion, point->beta, i, weights[i], loop_weights);
    }
    return true;
}

/* The largest order below this one that has any clusters; 0 if there is none. */
static int order_before(const LatticeConstants *constants, int order)
{
    while (--order > 0 && constants->classes_up_to[order] == constants->classes_up_to[order - 1])
        continue;
    return order > 0 ? order : 0;
}

/* The boundary sum F, with a safeguard. The last weights may be small by accident, as where they change
 * sign. So F is at least its previous value times q / 1.5, where q <= 1 is the factor by which F fell one
 * order before. */
static double guarded_boundary_sum(const LatticeConstants *constants, const OrderSums *orders, int order)
{
    const int previous = order_before(constants, order);
    const double last = orders->boundary_sum[previous],
                 first = orders->boundary_sum[order_before(constants, previous)];
    return fmax(orders->boundary_sum[order], first > 0 ? last * fmin(last / first, 1) / 1.5 : 0);
}

/* The ratio of the remainder to the boundary sum, M / (F0 - F). M is the sum of |W| over the last orders up
 * to this one, and F0 the boundary sum before those orders. */
static double remainder_ratio(const OrderSums *orders, int order, double boundary_sum)
{
    const double *earlier = orders->boundary_sum;
    double ratio = 0;
    for (size_t i = 0; i < COUNT_OF(MEASURING_SPANS); i++) {
        double added = 0;
        int n = order;
        while (n > 1 && (added < MEASURING_SPANS[i] * boundary_sum ||
                         (earlier[n] <= boundary_sum && 2 * n > order + 1)))
            added += orders->added[n--];
        ratio = fmax(ratio, earlier[n] > boundary_sum ? added / (earlier[n] - boundary_sum) : INFINITY);
    }
    return ratio;
}

/* The ratio of the remainder to the boundary sum F, with a safeguard. Weights that approach a change of sign
 * fall ever faster, and then rise. So the largest ratio at this and the two previous orders is taken. The
 * previous ones are capped, since the series may not have begun to converge there. */
static double guarded_remainder_ratio(const LatticeConstants *constants, const OrderSums *orders, int order,
                                      double boundary_sum)
{
    double factor = fmax(remainder_ratio(orders, order, boundary_sum), LEAST_REMAINDER_RATIO);
    for (int i = 0, n = order; i < 2 && (n = order_before(constants, n)) > 2; i++)
        factor = fmax(factor, fmin(remainder_ratio(orders, n, orders->boundary_sum[n]), MOST_EARLIER_RATIO));
    return factor;
}

bool truncation_at_order(const TruncatedExpansion *expansion, const TruncationPoint *point, double *sum,
                         double *truncation, Error *error)
{
    const LatticeConstants *constants = expansion->constants;
    const int order = expansion->order, sites = constants->operators.graph.sites;
    OrderSums orders = {0};
    TRY(sum_cluster_weights_by_order(&orders, expansion, point, error));
    const double boundary_sum = guarded_boundary_sum(constants, &orders, order),
                 rounding =
                     RELATIVE_ROUNDING * (fabs(orders.sum) + LEAST_VALUE_PER_SITE * point->unit * sites);
    *sum = orders.sum;
    *truncation = boundary_sum;
    if (boundary_sum > rounding)
        *truncation *= SAFETY_FACTOR * guarded_remainder_ratio(constants, &orders, order, boundary_sum);
    *truncation += point->unit * weight_of_unclosed_loops(expansion, point->beta);
    if (point->is_positive && orders.sum < -(*truncation + rounding))
        *truncation = INFINITY;
    return true;
}
