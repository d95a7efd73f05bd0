/* A cluster's weight is its exact result minus the weights of its subclusters (series.h), and a link is a set
 * of sites on which an operator acts. A candidate is an unsolved cluster whose weight has been estimated. A
 * goal is the accuracy wanted on one link or site. A round chooses some candidates, and solves them. */
#include "engine/expansion/series/growth.h"

#include <stdlib.h>

#include "base/vector.h"
#include "engine/expansion/evidence/correlation_range.h"
#include "engine/expansion/evidence/decay.h"
#include "engine/expansion/evidence/identity_products.h"
#include "engine/expansion/evidence/mean_field.h"
#include "engine/expansion/evidence/reversed_phase.h"
#include "engine/expansion/evidence/spin_waves.h"
#include "engine/expansion/series/candidates.h"
#include "engine/expansion/series/isomorphic.h"
#include "engine/expansion/series/truncation.h"

/* A candidate is needed if, on some link or site whose truncation error is above the goal, its expected
 * weight is at least this fraction of the largest expected weight there. */
static const double NEEDED_WEIGHT_FRACTION = 0.2;
/* A round takes the needed clusters that cost at most this multiple of the cheapest one. */
static const double MOST_COST_RATIO = 5;
/* A round also takes every needed cluster that costs at most this many core-seconds. */
static const double SMALL_COST = 2e-3;

/* Copying the weights from an isomorphic cluster takes COPY_WORK + COPY_WORK_PER_OPERATOR * operators
 * core-seconds. */
static const double COPY_WORK = 1e-5;
/* The core-seconds that each operator adds to COPY_WORK. */
static const double COPY_WORK_PER_OPERATOR = 5e-7;
/* The test for divergence compares the work spent so far with the work at which the truncation error last
 * halved. The latter counts as at least this many core-seconds, so that a cheap series is not given up
 * early. */
static const double LEAST_WORK_TO_GIVE_UP = 1;

/* A series is taken to diverge only if a truncation error is above both its goal and this number. */
static const double DIVERGENT_TRUNCATION = 0.03;
/* A series is taken to diverge only if its work has grown by this factor since the largest ratio of
 * truncation error to goal last halved. With --max-work or a fixed --order, it never is. */
static const double DIVERGENT_WORK_GROWTH = 8;

/* The entropy or the variance of K = -beta H is unphysical if it is below -(UNPHYSICAL_MARGIN * sum of the
 * truncation errors + ROUNDING_PER_SITE * sites). */
static const double UNPHYSICAL_MARGIN = 30, ROUNDING_PER_SITE = 1e-6;

/* The first round may take max(FIRST_ROUND_FACTOR * budget, FIRST_ROUND_WORK) core-seconds. It may exceed the
 * budget because there is no result without it. */
static const double FIRST_ROUND_FACTOR = 1.5, FIRST_ROUND_WORK = 0.3;

/* Listing the subclusters of a cluster takes SUBCLUSTER_WORK * subclusters * links core-seconds. */
static const double SUBCLUSTER_WORK = 6e-8;

/* After the first round, a cluster with more subclusters than this counts as unsolvable. */
enum { MOST_SUBCLUSTERS = 1 << 16 };

/* The core-seconds to solve a cluster; infinite if it is larger than --order allows or than can be solved. */
static bool find_cost_if_allowed(Series *series, uint32_t cluster, double *cost, Error *error)
{
    const bool is_allowed =
        !series->options->order || set_table_size(&series->sets, cluster) <= series->options->order;
    TRY(!is_allowed || series_find_cost(series, cluster, error));
    *cost = is_allowed ? series->clusters[cluster].cost : INFINITY;
    return true;
}

static bool enqueue_cluster(Series *series, uint32_t cluster, Error *error)
{
    if (series->clusters[cluster].state != CLUSTER_CANDIDATE)
        return true;
    series->clusters[cluster].state = CLUSTER_QUEUED;
    TRY(RESERVE(&series->pool, series->queue, series->queued_count + 1, error) &&
        series_find_cost(series, cluster, error));
    series->queue[series->queued_count++] = cluster;
    return true;
}

/* Queues a cluster with all its subclusters, whose weights it must subtract. A whole connected component
 * is queued alone, since no larger cluster depends on its weight. */
static bool enqueue_with_subclusters(Series *series, uint32_t cluster, Subgraph *subgraph, Error *error)
{
    if (series->clusters[cluster].state != CLUSTER_CANDIDATE || series_is_whole(series, cluster))
        return enqueue_cluster(series, cluster, error);
    TRY(series_subgraph(series, cluster, subgraph, error) &&
        subgraph_find_subclusters(subgraph, &series->operators->hulls,
                                  series->solved_count ? MOST_SUBCLUSTERS : SIZE_MAX, error));
    series->listing_work += SUBCLUSTER_WORK * (double)(subgraph->subcluster_count * subgraph->link_count);
    if (series->solved_count && subgraph->subcluster_count > MOST_SUBCLUSTERS) {
        series->clusters[cluster].cost = INFINITY;
        return true;
    }
    for (size_t i = 0; i < subgraph->subcluster_count; i++) {
        const SiteSet sites = site_set_select(&subgraph->sites, subgraph->subclusters[i]);
        uint32_t subcluster;
        TRY(series_find_or_add(series, &sites, &subcluster, error) &&
            enqueue_cluster(series, subcluster, error));
    }
    return enqueue_cluster(series, cluster, error);
}

static int compare_sizes_and_numbers(const void *one, const void *other, void *sets)
{
    const uint32_t a = *(const uint32_t *)one, b = *(const uint32_t *)other;
    const int order = set_table_size(sets, a) - set_table_size(sets, b);
    return order ? order : (a > b) - (a < b);
}

double growth_cluster_cost(const Series *series, uint32_t cluster)
{
    return series->clusters[cluster].representative == cluster
               ? series->clusters[cluster].cost
               : COPY_WORK + COPY_WORK_PER_OPERATOR * series->clusters[cluster].operator_count;
}

/* Sorts the newly queued clusters by size, finds the isomorphic ones, and adds up their cost. */
static bool sort_and_cost_round(Series *series, Error *error)
{
    if (series->queued_count > series->solved_count)
        qsort_r(series->queue + series->solved_count, series->queued_count - series->solved_count,
                sizeof *series->queue, compare_sizes_and_numbers, &series->sets);
    series->next_work = 0;
    for (size_t i = series->solved_count; i < series->queued_count; i++) {
        TRY(isomorphic_find_representative(series, series->queue[i], error));
        series->next_work += growth_cluster_cost(series, series->queue[i]);
        series->next_order = set_table_size(&series->sets, series->queue[i]);
    }
    return true;
}

/* Accepts the newly queued clusters as the next round: makes room for their weights, and counts their cost as
 * spent. */
static bool begin_round(Series *series, Error *error)
{
    for (size_t i = series->solved_count; i < series->queued_count; i++) {
        const uint32_t cluster = series->queue[i];
        series->clusters[cluster].first_weight = series->weight_count;
        series->weight_count += series_result_length(series, cluster);
        series->components[series_component_index(series, cluster)].work +=
            growth_cluster_cost(series, cluster);
    }
    series->work += series->next_work;
    return RESERVE(&series->pool, series->weights, series->weight_count + 1, error);
}

/* Takes the unsolved clusters off the queue, so that they are candidates again. */
static void cancel_round(Series *series)
{
    while (series->queued_count > series->solved_count)
        series->clusters[series->queue[--series->queued_count]].state = CLUSTER_CANDIDATE;
}

/* Finds the cluster that is a whole connected component, and its cost. They are NO_SET and infinity if the
 * component is too large. */
static bool find_whole_component(Series *series, size_t component, uint32_t *cluster, double *cost,
                                 Error *error)
{
    SiteSet sites = {0};
    *cluster = NO_SET;
    *cost = INFINITY;
    if (list_length(series->graph->component_sites, component) > MOST_SET_SITES)
        return true;
    FOR_LISTED (site, series->graph->component_sites, component)
        site_set_add(&sites, *site);
    return series_find_or_add(series, &sites, cluster, error) &&
           find_cost_if_allowed(series, *cluster, cost, error);
}

bool growth_start(Series *series, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    const Graph *graph = series->graph;
    for (size_t link = 0; link < graph->link_count; link++) {
        const size_t component = (size_t)graph_component_of_link(graph, link);
        SiteSet sites;
        uint32_t cluster = NO_SET;
        double cost = INFINITY;
        TRY(!series->has_fixed_order ||
            list_length(graph->component_sites, component) > (size_t)series->options->order ||
            find_whole_component(series, component, &cluster, &cost, error));
        convex_hull_of_link(&series->operators->hulls, link, &sites);
        TRY((isfinite(cost) || series_find_or_add(series, &sites, &cluster, error)) &&
            enqueue_with_subclusters(series, cluster, &subgraph, error));
    }
    if (!series->queued_count)
        series->end = SERIES_COMPLETE;
    TRY(sort_and_cost_round(series, error));
    if (series->next_work <= fmax(FIRST_ROUND_FACTOR * series->budget, FIRST_ROUND_WORK))
        return begin_round(series, error);
    cancel_round(series);
    vector_fill(series->truncation, INFINITY, series->entry_count);
    series->end = SERIES_TOO_COSTLY;
    return true;
}

/* The candidate clusters that the next round should solve. */
typedef struct {
    Pool *pool;
    size_t count;
    uint32_t *clusters;
    double *work;        /* for each connected component, the core-seconds of the clusters needed in it */
    bool *is_above_goal; /* for each connected component, whether a truncation error exceeds its goal */
} NeededClusters;

/* Appends a candidate to `needed`, unless it cannot be solved or the time for listing has run out. */
static bool add_needed_cluster(NeededClusters *needed, Series *series, uint32_t cluster, Error *error)
{
    double cost;
    if ((needed->count && needed->clusters[needed->count - 1] == cluster) || !series_may_list_more(series))
        return true;
    TRY(find_cost_if_allowed(series, cluster, &cost, error) &&
        RESERVE(needed->pool, needed->clusters, needed->count + 1, error));
    if (isfinite(cost))
        needed->clusters[needed->count++] = cluster;
    return true;
}

/* Lists the candidates that contribute most to the truncation errors that miss their goals, or with a fixed
 * --order all candidates. Then it keeps only the cheaper ones for this round. */
static bool find_needed_clusters(NeededClusters *needed, Series *series, const TruncationEstimate *estimate,
                                 Error *error)
{
    for (uint32_t cluster = 0; series->has_fixed_order && cluster < series->sets.count; cluster++)
        if (series->clusters[cluster].state == CLUSTER_CANDIDATE &&
            !series->components[series_component_index(series, cluster)].is_whole)
            TRY(add_needed_cluster(needed, series, cluster, error));
    for (size_t i = 0; !series->has_fixed_order && i < estimate->count; i++) {
        const ExpectedWeight *one = &estimate->expected[i];
        if (series->truncation[one->entry] > series->goal[one->entry] &&
            one->weight >= NEEDED_WEIGHT_FRACTION * estimate->largest[one->entry])
            TRY(add_needed_cluster(needed, series, one->cluster, error));
    }
    double cheapest = INFINITY;
    size_t kept = 0;
    for (size_t i = 0; i < needed->count; i++)
        cheapest = fmin(cheapest, series->clusters[needed->clusters[i]].cost);
    for (size_t i = 0; i < needed->count; i++) {
        const uint32_t cluster = needed->clusters[i];
        needed->work[series_component_index(series, cluster)] += series->clusters[cluster].cost;
        if (series->clusters[cluster].cost <= fmax(MOST_COST_RATIO * cheapest, SMALL_COST))
            needed->clusters[kept++] = cluster;
    }
    needed->count = kept;
    return true;
}

/* Queues, as a single cluster, each connected component that misses a goal and whose exact solution fits in
 * the remaining budget. Unless `is_last_resort`, that solution must also cost at most twice as much as the
 * component's smaller clusters do: those already solved and those needed next, taken together. */
static bool enqueue_whole_components(NeededClusters *needed, Series *series, bool is_last_resort,
                                     Error *error)
{
    for (size_t component = 0; !series->has_fixed_order && component < series->graph->component_count;
         component++) {
        uint32_t cluster;
        double cost;
        if (!needed->is_above_goal[component] || series->components[component].is_whole)
            continue;
        TRY(find_whole_component(series, component, &cluster, &cost, error));
        if (cost < series->budget - series->work &&
            (is_last_resort || cost <= 2 * (series->components[component].work + needed->work[component]))) {
            TRY(enqueue_cluster(series, cluster, error));
            needed->is_above_goal[component] = false;
        }
    }
    return true;
}

/* Marks the connected components that miss their goals. Returns the largest ratio of truncation error to
 * goal. `largest` gets the largest truncation error that is above its goal. */
static double find_missed_goals(NeededClusters *needed, const Series *series, double *largest)
{
    const Graph *graph = series->graph;
    double error_ratio = *largest = 0;
    for (size_t entry = 0; entry < series->entry_count; entry++) {
        const bool misses = !(series->truncation[entry] <= series->goal[entry]);
        error_ratio = fmax(error_ratio, series->truncation[entry] / series->goal[entry]);
        *largest = fmax(*largest, misses ? series->truncation[entry] : 0);
        needed->is_above_goal[graph_component_of_link(graph, series_link_of_entry(series, entry))] |= misses;
    }
    return error_ratio;
}

/* Records when `error_ratio`, the largest ratio of truncation error to goal, has halved, and returns whether
 * the series seems to diverge. `largest` is the largest truncation error that is above its goal. */
static bool seems_to_diverge(Series *series, double error_ratio, double largest)
{
    if (error_ratio < series->best_error_ratio / 2) {
        series->best_error_ratio = error_ratio;
        series->work_at_best_ratio = series->work;
    }
    return series->options->most_work == 0 && !series->has_fixed_order && largest > DIVERGENT_TRUNCATION &&
           series->work > DIVERGENT_WORK_GROWTH * fmax(series->work_at_best_ratio, LEAST_WORK_TO_GIVE_UP);
}

static bool round_is_affordable(const Series *series)
{
    return series->queued_count > series->solved_count && series->work + series->next_work <= series->budget;
}

/* Queues the next round of clusters, or sets Series.end. Before it gives up short of the goals, it tries to
 * solve whole connected components exactly. */
static bool choose_next_round(Series *series, const TruncationEstimate *estimate, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    SCOPED_POOL(scratch);
    NeededClusters needed = {.pool = &scratch};
    needed.work = ALLOC(&scratch, double, series->graph->component_count);
    needed.is_above_goal = ALLOC(&scratch, bool, series->graph->component_count);
    TRY(pool_check(&scratch, error));
    double largest;
    const double error_ratio = find_missed_goals(&needed, series, &largest);
    if (error_ratio <= 1 && !series->has_fixed_order) {
        series->end = SERIES_COMPLETE;
        return true;
    }
    SeriesEnd end = series->end;
    if (!end && seems_to_diverge(series, error_ratio, largest))
        end = SERIES_DIVERGES;
    if (!end) {
        TRY(find_needed_clusters(&needed, series, estimate, error) &&
            enqueue_whole_components(&needed, series, false, error));
        for (size_t i = 0; i < needed.count && series_may_list_more(series); i++)
            if (series->has_fixed_order ||
                needed.is_above_goal[series_component_index(series, needed.clusters[i])])
                TRY(enqueue_with_subclusters(series, needed.clusters[i], &subgraph, error));
        TRY(sort_and_cost_round(series, error));
        if (round_is_affordable(series) && series_may_list_more(series))
            return begin_round(series, error);
        end = !series_may_list_more(series)                 ? SERIES_TOO_MANY_CLUSTERS
              : series->queued_count > series->solved_count ? SERIES_TOO_COSTLY
              : series->has_fixed_order                     ? SERIES_COMPLETE
                                                            : SERIES_AT_LIMIT;
        cancel_round(series);
        find_missed_goals(&needed, series, &largest);
    }
    const double missed_work = series->next_work;
    const int missed_order = series->next_order;
    TRY(enqueue_whole_components(&needed, series, true, error) && sort_and_cost_round(series, error));
    if (round_is_affordable(series)) {
        series->end = SERIES_GROWING;
        return begin_round(series, error);
    }
    cancel_round(series);
    series->next_work = missed_work;
    series->next_order = missed_order;
    series->end = end;
    return true;
}

/* Whether the entropy or the variance of K = -beta H is negative by far more than the truncation errors
 * allow, which proves that those errors are underestimated. */
static bool is_unphysical(const Series *series)
{
    const double allowed = UNPHYSICAL_MARGIN * vector_absolute_sum(series->truncation, series->entry_count) +
                           ROUNDING_PER_SITE * series->graph->sites;
    return !series->outcomes && fmin(series->sums[SUM_ENTROPY], series->sums[SUM_VARIANCE]) < -allowed;
}

/* Whether the partial sum for ln Z lies clearly below the mean-field lower bound, so that it describes the
 * wrong phase. */
static bool is_below_mean_field(const Series *series)
{
    return series->job.direction == DIRECTION_FORWARD &&
           mean_field_disproves(series->long_range.least_log_z, series->sums[SUM_LOG_Z],
                                series_truncation_of_sums(series), series->graph->sites);
}

/* In a simulation, computes the mean-field lower bound on ln Z, and stores it in LongRange.least_log_z. */
static bool find_log_z_bound(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    const LinkOperators *operators = series->operators;
    if (series->job.direction != DIRECTION_FORWARD)
        return true;
    double *weights = ALLOC(&scratch, double, operators->count);
    TRY(pool_check(&scratch, error));
    for (size_t p = 0; p < operators->count; p++)
        weights[p] = operators->data[p].lower;
    return mean_field_bound(operators, weights, NULL, &series->long_range.least_log_z, error);
}

/* Estimates the truncation errors, and then begins another round, asks for the long-range correlations to
 * be measured, or ends the series. */
static bool decide_after_round(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    TruncationEstimate estimate = {.pool = &scratch};
    const SeriesEnd before = series->end;
    if (series->long_range.state == LONG_RANGE_MEASURED)
        reversed_phase_find_weights(series);
    TRY(truncation_estimate(&estimate, series, error));
    if (series->outcomes & OUTCOME_UNSOLVED)
        series->end = SERIES_UNSOLVED;
    else
        TRY(choose_next_round(series, &estimate, error));
    if (series->end && series->long_range.state == LONG_RANGE_UNMEASURED) {
        series->long_range.state = LONG_RANGE_DUE;
        series->end = before;
        return true;
    }
    series->long_range.is_wrong_phase = is_below_mean_field(series);
    if (series->end && (series->long_range.is_wrong_phase || is_unphysical(series))) {
        if (series->end == SERIES_COMPLETE && !series->has_fixed_order)
            series->end = SERIES_UNPHYSICAL;
        vector_fill(series->truncation, INFINITY, series->entry_count);
    }
    series->round_count++;
    return !series->end || truncation_add_margins(series, error);
}

bool growth_advance(Series *series, Error *error)
{
    const Comm *comm = series->comm;
    TRY(comm_agree(comm, candidates_extend(series, error) && decide_after_round(series, error), error));
    if (series->long_range.state != LONG_RANGE_DUE)
        return true;
    series->long_range.state = LONG_RANGE_MEASURED;
    return decay_measure(series, error) &&
           comm_agree(comm,
                      find_log_z_bound(series, error) && identity_products_find(series, error) &&
                          correlation_range_find(series, error) && spin_waves_find(series, error) &&
                          candidates_connect_sources(series, error) && decide_after_round(series, error),
                      error);
}
