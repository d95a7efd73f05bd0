/* The set-up of a linked-cluster series, its budget, and the cost model for its clusters. Listing is the work
 * of finding candidate clusters, as opposed to solving them. */
#include "engine/expansion/series/series.h"

#include "base/vector.h"
#include "engine/expansion/graph_hash.h"

/* The fixed core-seconds that each cluster costs, on top of computing its thermal averages. */
static const double CLUSTER_OVERHEAD = 5e-5;
/* Each computation of a cluster's thermal averages costs this many extra core-seconds per operator. */
static const double OPERATOR_OVERHEAD = 4e-6;

/* Choosing a cluster's engine takes PLANNING_WORK * operators * sites^2 core-seconds. Most of that time is
 * the search for symmetries. */
static const double PLANNING_WORK = 1.5e-6;

/* Without --max-work, the budget in core-seconds is DEFAULT_BUDGET + DEFAULT_BUDGET_PER_SITE * sites. An
 * infinite lattice counts as one site. */
static const double DEFAULT_BUDGET = 60, DEFAULT_BUDGET_PER_SITE = 0.04;

/* Listing candidate clusters may take this fraction of the budget. */
static const double LISTING_FRACTION = 0.6;
/* Listing may take these core-seconds on top of its fraction of the budget. */
static const double EXTRA_LISTING_WORK = 0.1;
/* The time allowed for listing is computed from the series' own budget, but from no less than this fraction
 * of the whole expansion's budget. The reason is that an iterative search for the couplings gives its series
 * only a small budget: it solves the clusters many times, although it lists them only a few times. */
static const double LEAST_BUDGET_FRACTION = 0.6;

/* Quantum clusters of spins 1/2 with up to this many sites reuse the cost estimate of the first cluster of
 * their size. Larger ones differ too much in their symmetries. Classical clusters of spins 1/2 reuse it at
 * any size. */
enum { MOST_SITES_FOR_COST_BY_SIZE = 10 };
/* If all sites have the same spin above 1/2, clusters of up to this many sites reuse the cost estimate of the
 * first cluster of their size. If the problem lists a spin for each site, no cluster does. */
enum { MOST_LARGE_SPINS_FOR_COST_BY_SIZE = 3 };
/* A quantum cluster with more sites than this is taken to be unsolvable. */
enum { MOST_QUANTUM_SITES = 22 };

bool series_find_or_add(Series *series, const SiteSet *sites, uint32_t *cluster, Error *error)
{
    return set_table_add(&series->sets, sites, cluster, error) &&
           RESERVE(&series->pool, series->clusters, series->sets.count, error);
}

bool series_subgraph(const Series *series, uint32_t cluster, Subgraph *subgraph, Error *error)
{
    const SiteSet sites = set_table_get(&series->sets, cluster);
    return subgraph_fill(subgraph, series->graph, &sites, error);
}

bool series_build_problem(const Series *series, const Subgraph *subgraph, ClusterProblem *cluster,
                          Error *error)
{
    return cluster_problem_build(cluster, series->input->engine, series->operators, subgraph,
                                 series->job.direction, error);
}

double expansion_budget(const ExpansionOptions *options, const Problem *problem)
{
    if (options->most_work > 0)
        return options->most_work;
    const double usual =
        DEFAULT_BUDGET + DEFAULT_BUDGET_PER_SITE * problem->sites / problem_extensive_divisor(problem);
    return expansion_has_fixed_order(options) ? INFINITY : usual;
}

float series_largest_weight(const Series *series, SiteSet sites)
{
    const uint32_t number = set_table_find(&series->sets, &sites);
    return number == NO_SET ? 0 : series->clusters[number].largest_weight;
}

double series_truncation_of_sums(const Series *series)
{
    return vector_absolute_sum(series->truncation + series_entry_of_site(series, 0),
                               (size_t)series->graph->sites);
}

bool series_may_list_more(const Series *series)
{
    const double whole = expansion_budget(series->options, series->problem);
    return series->listing_work <=
           LISTING_FRACTION * fmax(series->budget, LEAST_BUDGET_FRACTION * whole) + EXTRA_LISTING_WORK;
}

/* Asks the planner how many core-seconds one computation of a cluster's thermal averages takes. */
static bool plan_evaluation_work(Series *series, const Subgraph *subgraph, double *work, Error *error)
{
    SCOPED_CLUSTER_PROBLEM(cluster);
    return series_build_problem(series, subgraph, &cluster, error) &&
           cluster_problem_work(&cluster, work, error);
}

/* Finds the core-seconds for computing a cluster's thermal averages once. The result is cached, so that
 * translated copies of the cluster are not planned again. */
static bool find_work_by_hash(Series *series, const Subgraph *subgraph, double *work, Error *error)
{
    const LinkOperators *operators = series->operators;
    const size_t known = series->planned_hashes.count;
    uint32_t number;
    TRY(word_set_add(&series->planned_hashes, &series->pool,
                     (Word){graph_hash_in_site_order(operators, subgraph), 0}, &number, error));
    if (number == known) {
        series->listing_work += PLANNING_WORK * (double)link_operators_count_within(operators, subgraph) *
                                pow(subgraph->sites.count, 2);
        TRY(RESERVE(&series->pool, series->planned_work, known + 1, error) &&
            plan_evaluation_work(series, subgraph, &series->planned_work[number], error));
    }
    *work = series->planned_work[number];
    return true;
}

bool series_find_cost(Series *series, uint32_t number, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    Cluster *cluster = &series->clusters[number];
    if (cluster->cost > 0)
        return true;
    TRY(series_subgraph(series, number, &subgraph, error));
    const int size = subgraph.sites.count;
    const bool is_classical = link_operators_are_diagonal(series->operators, &subgraph);
    const Problem *problem = series->problem;
    const bool has_cost_by_size = (is_classical || size <= MOST_SITES_FOR_COST_BY_SIZE) &&
                                  problem->spins.count <= 1 &&
                                  (!problem->spins.count || size <= MOST_LARGE_SPINS_FOR_COST_BY_SIZE);
    double own = 0, *work = has_cost_by_size ? &series->input->evaluation_work[is_classical][size] : &own;
    if (cluster_wraps_torus(problem, &subgraph.sites) || (!is_classical && size > MOST_QUANTUM_SITES))
        *(work = &own) = INFINITY;
    cluster->operator_count = (uint32_t)link_operators_count_within(series->operators, &subgraph);
    TRY(*work > 0 ||
        (work == &own ? find_work_by_hash : plan_evaluation_work)(series, &subgraph, work, error));
    const double evaluation = OPERATOR_OVERHEAD * cluster->operator_count + *work;
    cluster->cost = (float)(CLUSTER_OVERHEAD + series->job.expected_evaluations * evaluation);
    return true;
}

bool series_reset(Series *series, SeriesInput *input, const SeriesJob *job, Error *error)
{
    const Graph *graph = &input->operators.graph;
    series_free(series);
    *series = (Series){.input = input,
                       .operators = &input->operators,
                       .graph = graph,
                       .problem = input->operators.problem,
                       .options = &input->engine->options.expansion,
                       .comm = input->engine->comm,
                       .job = *job,
                       .entry_count = graph->link_count + (size_t)graph->sites,
                       .parent_count = 1,
                       .effects_propagate = job->direction == DIRECTION_FORWARD,
                       .has_loops = graph_has_loops(graph),
                       .best_error_ratio = INFINITY};
    series->has_fixed_order = expansion_has_fixed_order(series->options);
    series->budget = job->most_work > 0 ? job->most_work : expansion_budget(series->options, series->problem);
    Pool *pool = &series->pool;
    series->components = ALLOC(pool, SeriesComponent, graph->component_count);
    series->operator_sums = ALLOC(pool, double, job->channel_count * input->operators.count);
    series->truncation = ALLOC(pool, double, series->entry_count);
    series->goal = ALLOC(pool, double, series->entry_count);
    series->unlisted_weight = ALLOC(pool, double, series->entry_count);
    series->loop_clusters = pool_alloc(pool, graph->link_count, sizeof *series->loop_clusters);
    series->solver_error = ALLOC(pool, float, graph->link_count);
    series->correlation = ALLOC(pool, float, graph->link_count);
    series->sensitivity = ALLOC(pool, float, graph->link_count);
    series->long_range.decay = ALLOC(pool, double, graph->link_count);
    series->long_range.correlation_range = ALLOC(pool, float, (size_t)graph->sites);
    series->long_range.long_loop_weight = ALLOC(pool, float, (size_t)graph->sites);
    return pool_check(pool, error);
}

void series_free(Series *series)
{
    pool_free(&series->sets.pool);
    pool_free(&series->pool);
    *series = (Series){0};
}
