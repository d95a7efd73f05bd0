#include "engine/expansion/series/batch.h"

#include "base/vector.h"
#include "engine/expansion/series/twins.h"

/* A batch has at least BATCH_WORK core-seconds and FEWEST_IN_BATCH clusters for each rank, if there are so
 * many, since at its end all ranks wait for the slowest. */
static const double BATCH_WORK = 0.6;
enum { FEWEST_IN_BATCH = 2 };

/* The hash for HEAD_KEY. It is not 0, and fits in a double exactly. */
static double key_of(const Series *series, uint32_t cluster)
{
    const SiteSet sites = set_table_get(&series->sets, cluster);
    return (double)((site_set_hash(&sites) + series->key) >> 12 | 1);
}

/* The sum of the weights of a cluster's subclusters, while it is being added up. */
typedef struct {
    const Series *series;
    const Patch *patch;
    size_t pieces;
    double *sum;
    /* for each operator, the sum of |weight| in its variance over the largest subclusters */
    double *last_change;
    int largest_part;
} Inheritance;

/* Adds the weights of one subcluster. Its links are those of the cluster that lie within `members`, in the
 * same order. */
static void inherit(Inheritance *self, uint32_t number, Subset members)
{
    const Series *series = self->series;
    const Cluster *part = &series->clusters[number];
    const double *weights = series->weights + part->weights;
    const size_t *first = series_operators(series)->first;
    const int size = __builtin_popcount(members);
    if (size > self->largest_part)
        vector_fill(self->last_change, 0, self->pieces);
    self->largest_part = size > self->largest_part ? size : self->largest_part;
    vector_add(self->sum, 1, weights, SUMS);
    size_t place = 0, own_place = 0;
    for (const struct PatchLink *link = self->patch->links; own_place < part->pieces; link++) {
        const size_t count = first[link->link + 1] - first[link->link];
        if (!(link->members & ~members)) {
            for (size_t channel = 0; channel < series->job.channels; channel++)
                vector_add(self->sum + HEAD + channel * self->pieces + place, 1,
                           weights + HEAD + channel * part->pieces + own_place, count);
            for (size_t i = 0; series->job.wants_errors && size == self->largest_part && i < count; i++)
                self->last_change[place + i] += fabs(weights[HEAD + part->pieces + own_place + i]);
            own_place += count;
        }
        place += count;
    }
}

static bool inherit_all(Inheritance *self, uint32_t cluster, Patch *patch, Error *error)
{
    const Series *series = self->series;
    if (series_is_whole(series, cluster)) {
        for (uint32_t part = series->components[series_component_index(series, cluster)].newest; part;
             part = series->clusters[part - 1].older) {
            const SiteSet sites = set_table_get(&series->sets, part - 1);
            inherit(self, part - 1, site_set_shared(&patch->sites, &sites));
        }
        return true;
    }
    TRY(patch_find_parts(patch, &series_operators(series)->hulls, SIZE_MAX, error));
    for (size_t i = 0; i < patch->part_count; i++) {
        const SiteSet sites = site_set_pick(&patch->sites, patch->parts[i]);
        const uint32_t part = set_table_find(&series->sets, &sites);
        if (part == NO_SET || series->clusters[part].state != CLUSTER_SOLVED)
            return FAIL(error, "a cluster was to be solved before one of its parts");
        inherit(self, part, patch->parts[i]);
    }
    return true;
}

static double variance_change_of(const Inheritance *self)
{
    double change = self->largest_part > 2 ? 0 : 1;
    for (size_t i = 0; self->series->job.wants_errors && i < self->pieces; i++)
        if (self->last_change[i] > 0)
            change = fmax(change, self->last_change[i] / fabs(self->sum[HEAD + self->pieces + i]));
    return change;
}

/* Builds the problem of a cluster, and adds the weights of its subclusters to `sum`. */
static bool prepare_cluster(const Series *series, uint32_t number, Local *local, double *sum,
                            double *variance_change, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_PATCH(patch);
    const size_t pieces = series->clusters[number].pieces;
    Inheritance heir = {series, &patch, pieces, sum, TAKE(&scratch, double, pieces), 0};
    TRY(pool_check(&scratch, error) && series_patch(series, number, &patch, error) &&
        inherit_all(&heir, number, &patch, error));
    *variance_change = variance_change_of(&heir);
    return series_build_problem(series, &patch, local, error);
}

static bool solve_cluster(const Series *series, uint32_t number, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_LOCAL(local);
    const size_t length = series_result_length(series, number);
    const bool needs_strength = series->rounds == 0 && set_table_size(&series->sets, number) > 1;
    double *result = series->weights + series->clusters[number].weights,
           *sum = TAKE(&scratch, double, length);
    ClusterTask task = {&series->job, &local, sum, 0, needs_strength, result};
    TRY(pool_check(&scratch, error) &&
        prepare_cluster(series, number, &local, sum, &task.variance_change, error) &&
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

bool batch_recall(const Series *series, uint32_t number, Local *local, double *result, Error *error)
{
    const size_t length = series_result_length(series, number);
    double variance_change;
    vector_fill(result, 0, length);
    TRY(prepare_cluster(series, number, local, result, &variance_change, error));
    /* The sum for a whole connected component runs over all its solved clusters, so it has the cluster's
     * own weight already. */
    vector_add(result, !series_is_whole(series, number), series->weights + series->clusters[number].weights,
               length);
    return true;
}

static void note_outcome(Series *series, uint32_t number)
{
    const double *head = series->weights + series->clusters[number].weights;
    const unsigned outcome = (unsigned)head[HEAD_OUTCOME];
    if (outcome & OUTCOME_INFEASIBLE ||
        (outcome & OUTCOME_UNSOLVED && !(series->outcomes & OUTCOME_UNSOLVED)))
        series->culprit = number;
    series->outcomes |= outcome;
    series->residual = fmax(series->residual, head[HEAD_RESIDUAL]);
    series->evaluations += head[HEAD_EVALUATIONS];
    series->distinct += series->clusters[number].twin == number;
    series->order = (int)fmax(series->order, set_table_size(&series->sets, number));
    if (outcome & OUTCOME_INFEASIBLE)
        series->end = SERIES_INFEASIBLE;
}

/* Adds a cluster's weights on one link to the partial sums. Returns the largest |weight| there, without
 * those of the lambda that grow without bound. */
static float add_link(Series *series, const Cluster *cluster, uint32_t link, size_t *place)
{
    const double *weights = series->weights + cluster->weights + HEAD;
    double largest = 0;
    FOR_PIECES (p, series_operators(series), link) {
        for (size_t channel = 0; channel < series->job.channels; channel++)
            series_channel(series, channel)[p] += weights[channel * cluster->pieces + *place];
        if (series->job.channels <= CHANNEL_VARIANCE || isfinite(series_channel(series, CHANNEL_VARIANCE)[p]))
            largest = fmax(largest, fabs(weights[*place]));
        /* A term that is only bounded, and not fixed to a value, may have lambda = 0. Whether it stays
         * within its bounds depends on its expectation value, so that must converge too. */
        if (series->job.channels > CHANNEL_FITTED && series_operators(series)->pieces[p].role == PIECE_TERM)
            largest = fmax(largest, fabs(weights[(size_t)CHANNEL_FITTED * cluster->pieces + *place]));
        ++*place;
    }
    return (float)largest;
}

static bool add_cluster(Series *series, uint32_t number, Patch *patch, Error *error)
{
    Cluster *cluster = &series->clusters[number];
    Component *component = &series->components[series_component_index(series, number)];
    const double *head = series->weights + cluster->weights, beta = series_problem(series)->beta;
    note_outcome(series, number);
    series->solved++;
    if (series->end == SERIES_INFEASIBLE)
        return true;
    TRY(series_patch(series, number, patch, error) &&
        RESERVE(&series->pool, series->profiles, series->profile_count + patch->link_count, error));
    vector_add(series->sums, 1, head, SUMS);
    component->is_whole = series_is_whole(series, number);
    cluster->state = CLUSTER_SOLVED;
    cluster->older = component->newest;
    component->newest = number + 1;
    cluster->of_sums = (float)fmax(vector_largest(head, SUMS), beta > 0 ? fabs(head[SUM_MEAN]) / beta : 0);
    cluster->profile = series->profile_count;
    cluster->size = 0;
    for (size_t i = 0, place = 0; i < patch->link_count; i++) {
        const uint32_t link = patch->links[i].link;
        const float largest = series->profiles[series->profile_count++] =
            add_link(series, cluster, link, &place);
        const bool is_first = series->doubt[link] == 0;
        cluster->size = fmaxf(cluster->size, largest);
        cluster->has_wide_link |= list_length(series_graph(series)->members, link) > 2;
        series->doubt[link] =
            (component->is_whole ? 0 : series->doubt[link]) + (float)fmax(head[HEAD_DOUBT], 1e-15);
        series->strength[link] = is_first ? (float)head[HEAD_STRENGTH] : series->strength[link];
    }
    return true;
}

static bool is_restored(const Series *series, uint32_t number)
{
    const size_t first = series->clusters[number].weights;
    return first + series_result_length(series, number) <= series->restored_count &&
           series->weights[first + HEAD_KEY] == key_of(series, number);
}

static bool take_restored(Series *series, Error *error)
{
    SCOPED_PATCH(patch);
    while (series->solved < series->queued && series->end != SERIES_INFEASIBLE &&
           is_restored(series, series->queue[series->solved]))
        TRY(add_cluster(series, series->queue[series->solved], &patch, error));
    return true;
}

/* The position in the queue at which the next batch ends. A batch has clusters of one size only, since
 * none of those is a subcluster of another. */
static size_t end_of_batch(const Series *series)
{
    const size_t ranks = (size_t)series->ground->engine->comm->size;
    const int size = set_table_size(&series->sets, series->queue[series->solved]);
    size_t end = series->solved, distinct = 0;
    for (double work = 0; end < series->queued && set_table_size(&series->sets, series->queue[end]) == size;
         end++) {
        const Cluster *cluster = &series->clusters[series->queue[end]];
        if (cluster->twin != series->queue[end])
            continue;
        if (work >= BATCH_WORK * (double)ranks && distinct >= FEWEST_IN_BATCH * ranks &&
            distinct % ranks == 0)
            break;
        work += cluster->cost;
        distinct++;
    }
    return end;
}

/* Solves the clusters of a batch that fall to this rank. */
static bool solve_share(Series *series, Turns *turns, size_t end, Error *error)
{
    for (size_t i = series->solved, distinct = 0, own = turns_take(turns); i < end; i++) {
        const uint32_t number = series->queue[i];
        if (series->clusters[number].twin == number && distinct++ == own) {
            TRY(solve_cluster(series, number, error));
            own = turns_take(turns);
        }
    }
    return true;
}

static bool add_batch(Series *series, size_t end, Error *error)
{
    SCOPED_PATCH(patch);
    const double evaluations = series->evaluations;
    while (series->solved < end && series->end != SERIES_INFEASIBLE) {
        const uint32_t number = series->queue[series->solved];
        TRY(series->clusters[number].twin == number || twins_copy(series, number, error));
        series->weights[series->clusters[number].weights + HEAD_KEY] = key_of(series, number);
        TRY(add_cluster(series, number, &patch, error));
    }
    series->own_evaluations += series->evaluations - evaluations;
    return true;
}

bool batch_solve(Series *series, Turns *turns, Error *error)
{
    const Comm *comm = series->ground->engine->comm;
    if (is_restored(series, series->queue[series->solved]))
        return comm_agree(comm, take_restored(series, error), error);
    const size_t end = end_of_batch(series), first = series->clusters[series->queue[series->solved]].weights,
                 length = (end < series->queued ? series->clusters[series->queue[end]].weights
                                                : series->weight_count) -
                          first;
    series->restored_count = size_min(series->restored_count, first);
    vector_fill(series->weights + first, 0, length);
    return comm_agree(comm, turns_restart(turns, error) && solve_share(series, turns, end, error), error) &&
           comm_sum(comm, series->weights + first, length, error) &&
           comm_agree(comm, add_batch(series, end, error), error);
}

bool batch_rewind(Series *series, Error *error)
{
    series->solved = series->restored_count = series->profile_count = series->distinct = 0;
    vector_fill(series->sums, 0, SUMS);
    vector_fill(series->totals, 0, series->job.channels * series_operators(series)->count);
    memset(series->doubt, 0, series_graph(series)->link_count * sizeof *series->doubt);
    memset(series->components, 0, series_graph(series)->component_count * sizeof *series->components);
    TRY(twins_open(series, error));
    for (size_t i = 0; i < series->queued; i++)
        TRY(twins_find(series, series->queue[i], error));
    return true;
}
