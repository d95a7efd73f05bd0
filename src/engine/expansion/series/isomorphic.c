#include "engine/expansion/series/isomorphic.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"
#include "engine/expansion/graph_hash.h"

bool isomorphic_open(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    const Graph *graph = series->graph;
    WordSet seen = {0};
    bool has_repeats = false;
    TRY(RESERVE(&series->pool, series->link_hashes, graph->link_count + 1, error));
    series->job_hash = hash_mix_double(hash_mix_double(series->job.channel_count, series->job.tolerance),
                                       series->job.wants_errors);
    for (size_t link = 0; link < graph->link_count; link++) {
        const uint64_t hash = graph_hash_of_link(series->operators, link);
        series->job_hash = scramble(series->job_hash + (series->link_hashes[link] = scramble(hash)));
        uint32_t number;
        const size_t before = seen.count;
        if (has_repeats || list_length(graph->members, link) == 1)
            continue;
        TRY(word_set_add(&seen, &scratch, (Word){hash, 0}, &number, error));
        has_repeats = seen.count == before;
    }
    if (!has_repeats || series->problem->covariance || series->problem->records.count) {
        pool_drop(&series->pool, series->link_hashes);
        series->link_hashes = NULL;
    }
    pool_drop(&series->pool, series->problem_hashes.words);
    pool_drop(&series->pool, series->problem_hashes.slots);
    series->problem_hashes = (WordSet){0};
    return true;
}

/* Sets `whole` to the hash that isomorphic clusters share. Unless `hashed` is NULL, it gets a hash of each of
 * the cluster's operators. */
static bool hash_cluster(const Series *series, uint32_t cluster, HashedOperator *hashed, Word *whole,
                         Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    TRY(series_subgraph(series, cluster, &subgraph, error));
    *whole = graph_hash_of_cluster(series->operators, series->link_hashes, &subgraph, hashed);
    return true;
}

/* A cluster that is a whole connected component of the graph subtracts the weights of whichever of its
 * subclusters have been solved. Those may differ between isomorphic components, so such a cluster is always
 * solved itself, and never copies another's weights. */
bool isomorphic_find_representative(Series *series, uint32_t cluster, Error *error)
{
    uint32_t number;
    series->clusters[cluster].representative = cluster;
    if (!series->link_hashes || series_is_whole(series, cluster))
        return true;
    Word problem;
    TRY(hash_cluster(series, cluster, NULL, &problem, error));
    const size_t known = series->problem_hashes.count;
    TRY(word_set_add(&series->problem_hashes, &series->pool, problem, &number, error) &&
        RESERVE(&series->pool, series->representative_of, series->problem_hashes.count, error));
    if (number == known || series->clusters[series->representative_of[number]].state == CLUSTER_CANDIDATE)
        series->representative_of[number] = cluster;
    series->clusters[cluster].representative = series->representative_of[number];
    return true;
}

static int compare_hashes(const void *one, const void *other)
{
    const HashedOperator *a = one, *b = other;
    return a->hash != b->hash ? (a->hash > b->hash) - (a->hash < b->hash)
                              : (a->place > b->place) - (a->place < b->place);
}

bool isomorphic_copy_weights(Series *series, uint32_t number, Error *error)
{
    SCOPED_POOL(scratch);
    const Cluster *cluster = &series->clusters[number];
    const double *source = series_weights(series, cluster->representative);
    const size_t count = cluster->operator_count;
    double *target = series->weights + cluster->first_weight;
    HashedOperator *own = ALLOC(&scratch, HashedOperator, 2 * count);
    TRY(pool_check(&scratch, error));
    HashedOperator *theirs = own + count;
    Word problem;
    TRY(hash_cluster(series, number, own, &problem, error) &&
        hash_cluster(series, cluster->representative, theirs, &problem, error));
    qsort(own, count, sizeof *own, compare_hashes);
    qsort(theirs, count, sizeof *theirs, compare_hashes);
    vector_copy(target, source, HEAD_LENGTH);
    target[HEAD_EVALUATIONS] = 0;
    for (size_t channel = 0; channel < series->job.channel_count; channel++)
        for (size_t i = 0, first = HEAD_LENGTH + channel * count; i < count; i++)
            target[first + own[i].place] = source[first + theirs[i].place];
    return true;
}
