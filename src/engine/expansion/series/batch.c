/* A cluster's weight is its exact result minus the weights of its subclusters. Both are arrays: a head with
 * ln Z and other numbers for the whole cluster, and then one channel for each kind of result that an operator
 * has (series.h). A link is a set of sites on which an operator acts. */
#include "engine/expansion/series/batch.h"

#include "base/vector.h"
#include "engine/expansion/series/isomorphic.h"

/* A batch has at least this many core-seconds of work for each rank, if enough clusters of one size are
 * queued. Smaller batches would waste time, since at the end of each all ranks wait for the slowest. */
static const double BATCH_WORK_PER_RANK = 0.6;
/* A batch also has at least this many clusters for each rank, if enough clusters of one size are queued. */
enum { FEWEST_CLUSTERS_PER_RANK = 2 };

/* A hash of the cluster's sites and the job, which shows whether a weight from a checkpoint belongs to them.
 * It is not 0, and fits in a double exactly. */
static double cluster_key(const Series *series, uint32_t cluster)
{
    const SiteSet sites = set_table_get(&series->sets, cluster);
    return (double)((site_set_hash(&sites) + series->job_hash) >> 12 | 1);
}

/* The sum of the weights of a cluster's subclusters, while it is being added up. */
typedef struct {
    const Series *series;
    const Subgraph *subgraph;
    size_t operator_count;
    double *sum; /* laid out like the cluster's result */
    /* For each operator, how much the largest subclusters add to the squared error bar of its result: the sum
     * of the magnitudes of their weights in CHANNEL_VARIANCE. It shows whether the error bars have converged.
     */
    double *last_order_variance;
    int largest_size; /* the number of sites of the largest subcluster added so far */
} SubclusterSum;

/* Adds the weights of subcluster `number` to self->sum. `members` marks its sites among those of the cluster.
 * Its links are the cluster's links within those sites, in the same order. */
static void add_subcluster_weights(SubclusterSum *self, uint32_t number, Subset members)
{
    const Series *series = self->series;
    const Cluster *subcluster = &series->clusters[number];
    const double *weights = series->weights + subcluster->first_weight;
    const size_t *first = series->operators->first;
    const int size = __builtin_popcount(members);
    if (size > self->largest_size)
        vector_fill(self->last_order_variance, 0, self->operator_count);
    self->largest_size = size > self->largest_size ? size : self->largest_size;
    vector_add(self->sum, 1, weights, EXTENSIVE_SUMS);
    size_t place = 0, own_place = 0;
    for (const SubgraphLink *link = self->subgraph->links; own_place < subcluster->operator_count; link++) {
        const size_t count = first[link->link + 1] - first[link->link];
        if (!(link->members & ~members)) {
            for (size_t channel = 0; channel < series->job.channel_count; channel++)
                vector_add(self->sum + HEAD_LENGTH + channel * self->operator_count + place, 1,
                           weights + HEAD_LENGTH + channel * subcluster->operator_count + own_place, count);
            for (size_t i = 0; series->job.wants_errors && size == self->largest_size && i < count; i++)
                self->last_order_variance[place + i] +=
                    fabs(weights[HEAD_LENGTH + subcluster->operator_count + own_place + i]);
            own_place += count;
        }
        place += count;
    }
}

static bool add_all_subcluster_weights(SubclusterSum *self, uint32_t cluster, Subgraph *subgraph,
                                       Error *error)
{
    const Series *series = self->series;
    if (series_is_whole(series, cluster)) {
        for (uint32_t subcluster = series->components[series_component_index(series, cluster)].last_solved;
             subcluster; subcluster = series->clusters[subcluster - 1].previous_solved) {
            const SiteSet sites = set_table_get(&series->sets, subcluster - 1);
            add_subcluster_weights(self, subcluster - 1, site_set_intersect(&subgraph->sites, &sites));
        }
        return true;
    }
    TRY(subgraph_find_subclusters(subgraph, &series->operators->hulls, SIZE_MAX, error));
    for (size_t i = 0; i < subgraph->subcluster_count; i++) {
        const SiteSet sites = site_set_select(&subgraph->sites, subgraph->subclusters[i]);
        const uint32_t subcluster = set_table_find(&series->sets, &sites);
        if (subcluster == NO_SET || series->clusters[subcluster].state != CLUSTER_SOLVED)
            return FAIL(error, "a cluster was to be solved before one of its parts");
        add_subcluster_weights(self, subcluster, subgraph->subclusters[i]);
    }
    return true;
}

/* Returns ClusterTask.variance_change: the largest fraction of an operator's variance that comes from the
 * largest subclusters. It is at least 1 if no subcluster has more than two sites. */
static double variance_change_of(const SubclusterSum *self)
{
    double change = self->largest_size > 2 ? 0 : 1;
    for (size_t i = 0; self->series->job.wants_errors && i < self->operator_count; i++)
        if (self->last_order_variance[i] > 0)
            change = fmax(change, self->last_order_variance[i] /
                                      fabs(self->sum[HEAD_LENGTH + self->operator_count + i]));
    return change;
}

/* Builds the problem of a cluster, and adds the weights of its subclusters to `sum`. */
static bool prepare_cluster(const Series *series, uint32_t number, ClusterProblem *cluster, double *sum,
                            double *variance_change, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_SUBGRAPH(subgraph);
    const size_t count = series->clusters[number].operator_count;
    SubclusterSum inherited = {series, &subgraph, count, sum, ALLOC(&scratch, double, count), 0};
    TRY(pool_check(&scratch, error) && series_subgraph(series, number, &subgraph, error) &&
        add_all_subcluster_weights(&inherited, number, &subgraph, error));
    *variance_change = variance_change_of(&inherited);
    return series_build_problem(series, &subgraph, cluster, error);
}

/* Solves cluster `number` exactly, and stores its weight in Series.weights. */
static bool solve_cluster(const Series *series, uint32_t number, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_CLUSTER_PROBLEM(cluster);
    const size_t length = series_result_length(series, number);
    const bool needs_correlation = series->round_count == 0 && set_table_size(&series->sets, number) > 1;
    double *result = series_weights(series, number), *sum = ALLOC(&scratch, double, length);
    ClusterTask task = {&series->job, &cluster, sum, 0, needs_correlation, result};
    TRY(pool_check(&scratch, error) &&
        prepare_cluster(series, number, &cluster, sum, &task.variance_change, error) &&
        series->job.solve(&task, error));
    /* Subtracts the subclusters' weights. Adding 0.0 turns -0 into +0, as the sum over ranks does, so that
     * one rank gives the same bits as several. */
    for (size_t i = 0; i < length; i++)
        result[i] = ((unsigned)result[HEAD_OUTCOME] & OUTCOME_INFEASIBLE ? result[i]
                     : isinf(sum[i])                                     ? 0
                                                                         : result[i] - sum[i]) +
                    0.0;
    return true;
}

bool batch_rebuild_cluster(const Series *series, uint32_t number, ClusterProblem *cluster, double *result,
                           Error *error)
{
    const size_t length = series_result_length(series, number);
    double variance_change;
    vector_fill(result, 0, length);
    TRY(prepare_cluster(series, number, cluster, result, &variance_change, error));
    /* The sum for a whole connected component runs over all its solved clusters, so it has the cluster's
     * own weight already. */
    vector_add(result, !series_is_whole(series, number), series_weights(series, number), length);
    return true;
}

/* Updates the series' flags and counts from the head of a newly solved cluster, and ends the series if no
 * state reproduces the cluster's data. */
static void record_outcome(Series *series, uint32_t number)
{
    const double *head = series_weights(series, number);
    const unsigned outcome = (unsigned)head[HEAD_OUTCOME];
    if (outcome & OUTCOME_INFEASIBLE ||
        (outcome & OUTCOME_UNSOLVED && !(series->outcomes & OUTCOME_UNSOLVED)))
        series->failed_cluster = number;
    series->outcomes |= outcome;
    series->residual = fmax(series->residual, head[HEAD_RESIDUAL]);
    series->evaluations += head[HEAD_EVALUATIONS];
    series->distinct_count += series->clusters[number].representative == number;
    series->order = (int)fmax(series->order, set_table_size(&series->sets, number));
    if (outcome & OUTCOME_INFEASIBLE)
        series->end = SERIES_INFEASIBLE;
}

/* Adds a cluster's weights on one link to the partial sums. Returns the largest |weight| there, leaving out
 * the couplings that grow without bound. `place` is the index of the link's first operator within the
 * cluster, and is advanced past the link. */
static float add_link_weights(Series *series, const Cluster *cluster, uint32_t link, size_t *place)
{
    const double *weights = series->weights + cluster->first_weight + HEAD_LENGTH;
    double largest = 0;
    FOR_OPERATORS (p, series->operators, link) {
        for (size_t channel = 0; channel < series->job.channel_count; channel++)
            series_channel(series, channel)[p] += weights[channel * cluster->operator_count + *place];
        if (series->job.channel_count <= CHANNEL_VARIANCE ||
            isfinite(series_channel(series, CHANNEL_VARIANCE)[p]))
            largest = fmax(largest, fabs(weights[*place]));
        /* A term that is only bounded, and not fixed to a value, may have lambda = 0. Whether it stays
         * within its bounds depends on its expectation value, so that must converge too. */
        if (series->job.channel_count > CHANNEL_FITTED && series->operators->items[p].role == ROLE_TERM)
            largest = fmax(largest, fabs(weights[(size_t)CHANNEL_FITTED * cluster->operator_count + *place]));
        ++*place;
    }
    return (float)largest;
}

/* Adds the weights of cluster `number` to the partial sums, marks it as solved, and notes its largest weights
 * for the truncation estimate. */
static bool add_to_partial_sums(Series *series, uint32_t number, Subgraph *subgraph, Error *error)
{
    Cluster *cluster = &series->clusters[number];
    SeriesComponent *component = &series->components[series_component_index(series, number)];
    const double *head = series->weights + cluster->first_weight, beta = series->problem->beta;
    record_outcome(series, number);
    series->solved_count++;
    if (series->end == SERIES_INFEASIBLE)
        return true;
    TRY(series_subgraph(series, number, subgraph, error) &&
        RESERVE(&series->pool, series->link_weights, series->link_weight_count + subgraph->link_count,
                error));
    vector_add(series->sums, 1, head, EXTENSIVE_SUMS);
    component->is_whole = series_is_whole(series, number);
    cluster->state = CLUSTER_SOLVED;
    cluster->previous_solved = component->last_solved;
    component->last_solved = number + 1;
    cluster->largest_sum_weight =
        (float)fmax(vector_largest(head, EXTENSIVE_SUMS), beta > 0 ? fabs(head[SUM_MEAN]) / beta : 0);
    cluster->first_link_weight = series->link_weight_count;
    cluster->largest_weight = 0;
    for (size_t i = 0, place = 0; i < subgraph->link_count; i++) {
        const uint32_t link = subgraph->links[i].link;
        const float largest = series->link_weights[series->link_weight_count++] =
            add_link_weights(series, cluster, link, &place);
        const bool is_first = series->solver_error[link] == 0;
        cluster->largest_weight = fmaxf(cluster->largest_weight, largest);
        cluster->has_multisite_link |= list_length(series->graph->members, link) > 2;
        series->solver_error[link] = (component->is_whole ? 0 : series->solver_error[link]) +
                                     (float)fmax(head[HEAD_SOLVER_ERROR], 1e-15);
        series->correlation[link] = is_first ? (float)head[HEAD_CORRELATION] : series->correlation[link];
    }
    return true;
}

/* Whether a checkpoint has supplied this cluster's weights for the present job. */
static bool is_restored(const Series *series, uint32_t number)
{
    const size_t first = series->clusters[number].first_weight;
    return first + series_result_length(series, number) <= series->restored_count &&
           series->weights[first + HEAD_KEY] == cluster_key(series, number);
}

static bool add_restored_clusters(Series *series, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    while (series->solved_count < series->queued_count && series->end != SERIES_INFEASIBLE &&
           is_restored(series, series->queue[series->solved_count]))
        TRY(add_to_partial_sums(series, series->queue[series->solved_count], &subgraph, error));
    return true;
}

/* The position in the queue at which the next batch ends. A batch has clusters of one size only, since
 * none of those is a subcluster of another. */
static size_t end_of_batch(const Series *series)
{
    const size_t ranks = (size_t)series->comm->size;
    const int size = set_table_size(&series->sets, series->queue[series->solved_count]);
    size_t end = series->solved_count, distinct = 0;
    for (double work = 0;
         end < series->queued_count && set_table_size(&series->sets, series->queue[end]) == size; end++) {
        const Cluster *cluster = &series->clusters[series->queue[end]];
        if (cluster->representative != series->queue[end])
            continue;
        if (work >= BATCH_WORK_PER_RANK * (double)ranks && distinct >= FEWEST_CLUSTERS_PER_RANK * ranks &&
            distinct % ranks == 0)
            break;
        work += cluster->cost;
        distinct++;
    }
    return end;
}

/* Solves the clusters of a batch that fall to this rank. */
static bool solve_rank_clusters(Series *series, WorkQueue *queue, size_t end, Error *error)
{
    TRY(work_queue_restart(queue, error));
    for (size_t i = series->solved_count, distinct = 0, own = work_queue_next(queue); i < end; i++) {
        const uint32_t number = series->queue[i];
        if (series->clusters[number].representative == number && distinct++ == own) {
            TRY(solve_cluster(series, number, error));
            own = work_queue_next(queue);
        }
    }
    return true;
}

/* Adds the queued clusters before position `end` to the partial sums. A cluster that was not solved itself
 * first copies the weights of the isomorphic one that was. */
static bool add_batch_to_sums(Series *series, size_t end, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    const double evaluations = series->evaluations;
    while (series->solved_count < end && series->end != SERIES_INFEASIBLE) {
        const uint32_t number = series->queue[series->solved_count];
        TRY(series->clusters[number].representative == number ||
            isomorphic_copy_weights(series, number, error));
        series_weights(series, number)[HEAD_KEY] = cluster_key(series, number);
        TRY(add_to_partial_sums(series, number, &subgraph, error));
    }
    series->own_evaluations += series->evaluations - evaluations;
    return true;
}

bool batch_solve(Series *series, WorkQueue *queue, Error *error)
{
    const Comm *comm = series->comm;
    if (is_restored(series, series->queue[series->solved_count]))
        return comm_agree(comm, add_restored_clusters(series, error), error);
    const size_t end = end_of_batch(series), first = series_weights_before(series, series->solved_count),
                 length = series_weights_before(series, end) - first;
    series->restored_count = size_min(series->restored_count, first);
    vector_fill(series->weights + first, 0, length);
    return comm_agree(comm, solve_rank_clusters(series, queue, end, error), error) &&
           comm_sum(comm, series->weights + first, length, error) &&
           comm_agree(comm, add_batch_to_sums(series, end, error), error);
}

bool batch_rewind(Series *series, Error *error)
{
    series->solved_count = series->restored_count = series->link_weight_count = series->distinct_count = 0;
    vector_fill(series->sums, 0, EXTENSIVE_SUMS);
    vector_fill(series->operator_sums, 0, series->job.channel_count * series->operators->count);
    memset(series->solver_error, 0, series->graph->link_count * sizeof *series->solver_error);
    memset(series->components, 0, series->graph->component_count * sizeof *series->components);
    TRY(isomorphic_open(series, error));
    for (size_t i = 0; i < series->queued_count; i++)
        TRY(isomorphic_find_representative(series, series->queue[i], error));
    return true;
}
