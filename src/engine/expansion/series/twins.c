#include "engine/expansion/series/twins.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"
#include "engine/expansion/likeness.h"

bool twins_open(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    const Pieces *pieces = series_operators(series);
    const Graph *graph = &pieces->graph;
    WordSet seen = {0};
    bool has_repeats = false;
    TRY(RESERVE(&series->pool, series->link_hashes, graph->link_count + 1, error));
    series->key =
        likeness_mix(likeness_mix(series->job.channels, series->job.tolerance), series->job.wants_errors);
    for (size_t link = 0; link < graph->link_count; link++) {
        const uint64_t hash = likeness_of_link(pieces, link);
        series->key = scramble(series->key + (series->link_hashes[link] = scramble(hash)));
        uint32_t number;
        const size_t before = seen.count;
        if (has_repeats || list_length(graph->members, link) == 1)
            continue;
        TRY(word_set_add(&seen, &scratch, (Word){hash, 0}, &number, error));
        has_repeats = seen.count == before;
    }
    if (!has_repeats || pieces->problem->covariance || pieces->problem->records.count) {
        pool_drop(&series->pool, series->link_hashes);
        series->link_hashes = NULL;
    }
    pool_drop(&series->pool, series->problems.words);
    pool_drop(&series->pool, series->problems.slots);
    series->problems = (WordSet){0};
    return true;
}

static bool hash_pieces(const Series *series, uint32_t cluster, HashedPiece *hashed, Word *whole,
                        Error *error)
{
    SCOPED_PATCH(patch);
    TRY(series_patch(series, cluster, &patch, error));
    *whole = likeness_of_patch(series_operators(series), series->link_hashes, &patch, hashed);
    return true;
}

/* A whole connected component subtracts the weights of whichever of its subclusters have been solved.
 * Those may differ between isomorphic components, so it always represents itself. */
bool twins_find(Series *series, uint32_t cluster, Error *error)
{
    uint32_t number;
    series->clusters[cluster].twin = cluster;
    if (!series->link_hashes || series_is_whole(series, cluster))
        return true;
    Word problem;
    TRY(hash_pieces(series, cluster, NULL, &problem, error));
    const size_t known = series->problems.count;
    TRY(word_set_add(&series->problems, &series->pool, problem, &number, error) &&
        RESERVE(&series->pool, series->first_with, series->problems.count, error));
    if (number == known || series->clusters[series->first_with[number]].state == CLUSTER_FORESEEN)
        series->first_with[number] = cluster;
    series->clusters[cluster].twin = series->first_with[number];
    return true;
}

static int by_hash(const void *one, const void *other)
{
    const HashedPiece *a = one, *b = other;
    return a->hash != b->hash ? (a->hash > b->hash) - (a->hash < b->hash)
                              : (a->place > b->place) - (a->place < b->place);
}

bool twins_copy(Series *series, uint32_t number, Error *error)
{
    SCOPED_POOL(scratch);
    const Cluster *cluster = &series->clusters[number];
    const double *source = series->weights + series->clusters[cluster->twin].weights;
    double *target = series->weights + cluster->weights;
    HashedPiece *own = TAKE(&scratch, HashedPiece, 2 * (size_t)cluster->pieces);
    TRY(pool_check(&scratch, error));
    HashedPiece *theirs = own + cluster->pieces;
    Word problem;
    TRY(hash_pieces(series, number, own, &problem, error) &&
        hash_pieces(series, cluster->twin, theirs, &problem, error));
    qsort(own, cluster->pieces, sizeof *own, by_hash);
    qsort(theirs, cluster->pieces, sizeof *theirs, by_hash);
    vector_copy(target, source, HEAD);
    target[HEAD_EVALUATIONS] = 0;
    for (size_t channel = 0; channel < series->job.channels; channel++)
        for (size_t i = 0, first = HEAD + channel * cluster->pieces; i < cluster->pieces; i++)
            target[first + own[i].place] = source[first + theirs[i].place];
    return true;
}
