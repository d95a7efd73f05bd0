#include "engine/expansion/series/twins.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"

static uint64_t mix(uint64_t hash, double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return scramble(hash + bits + 1);
}

/* With `colours` for the sites, or without regard to them. */
static uint64_t hash_piece(const Pieces *pieces, size_t p, const SiteSet *sites, const uint64_t *colours)
{
    const Piece *piece = &pieces->pieces[p];
    const PieceData *data = &pieces->data[p];
    Factor factors[MOST_FACTORS];
    uint64_t hash = 0;
    for (size_t q = 0; q < piece->products; q++) {
        uint64_t product = 0;
        for (int i = 0, count = pauli_factors(&piece->pauli[q], factors); i < count; i++)
            product += scramble(factor_kind(factors[i]) +
                                (colours ? colours[site_set_find(sites, factor_place(factors[i]))] : 0));
        hash += mix(product, piece_weight(piece, q));
    }
    return mix(mix(mix(hash + piece->role, data->lower), data->upper), data->noise);
}

bool twins_open(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    const Pieces *pieces = &series->ground->pieces;
    const Graph *graph = &pieces->graph;
    WordSet seen = {0};
    bool has_repeats = false;
    TRY(RESERVE(&series->pool, series->link_hashes, graph->link_count + 1, error));
    series->key = mix(mix(series->job.channels, series->job.tolerance), series->job.wants_errors);
    for (size_t link = 0; link < graph->link_count; link++) {
        uint64_t hash =
            list_length(graph->members, link) +
            (uint64_t)64 *
                (uint64_t)problem_levels(pieces->problem, graph->members.item[graph->members.start[link]]) *
                (list_length(graph->members, link) == 1);
        FOR_PIECES (p, pieces, link)
            hash += hash_piece(pieces, p, NULL, NULL);
        series->key = scramble(series->key + (series->link_hashes[link] = scramble(hash)));
        uint32_t number;
        const size_t before = seen.count;
        if (has_repeats || list_length(graph->members, link) == 1)
            continue;
        TRY(word_set_add(&seen, &scratch, (Word){hash, 0}, &number, error));
        has_repeats = seen.count == before;
    }
    if (!has_repeats || pieces->problem->covariance) {
        pool_drop(&series->pool, series->link_hashes);
        series->link_hashes = NULL;
    }
    pool_drop(&series->pool, series->problems.words);
    pool_drop(&series->pool, series->problems.slots);
    series->problems = (WordSet){0};
    return true;
}

/* Returns the number of different colours, and `shared` gets the site with the lowest that another has too.
 */
static int count_colours(const uint64_t *colours, int count, int *shared)
{
    int different = 0;
    *shared = -1;
    for (int i = 0; i < count; i++) {
        int first = 0;
        while (colours[first] != colours[i])
            first++;
        different += first == i;
        if (first < i && (*shared < 0 || colours[i] < colours[*shared]))
            *shared = i;
    }
    return different;
}

/* Gives each site its own colour, from its surroundings alone as far as they tell the sites apart. Where two
 * twins get different colours, they are only solved twice. */
static void colour_sites(const Series *series, const Patch *patch, uint64_t *colours)
{
    const int count = patch->sites.count;
    memset(colours, 0, (size_t)count * sizeof *colours);
    for (int before = 0, shared = 0; shared >= 0;) {
        uint64_t around[MOST_SET_SITES] = {0};
        for (const struct PatchLink *link = patch->links; link < patch->links + patch->link_count; link++) {
            uint64_t hash = series->link_hashes[link->link];
            FOR_MEMBERS (i, link->members)
                hash += colours[i];
            FOR_MEMBERS (i, link->members)
                around[i] += scramble(hash);
        }
        for (int i = 0; i < count; i++)
            colours[i] = scramble(3 * colours[i] + around[i]);
        const int different = count_colours(colours, count, &shared);
        if (different == before && shared >= 0)
            colours[shared] = scramble(colours[shared] + 1);
        before = different;
    }
}

typedef struct {
    uint64_t hash;
    size_t place;
} HashedPiece;

static bool hash_pieces(const Series *series, uint32_t cluster, Pool *pool, HashedPiece **hashed,
                        Error *error)
{
    SCOPED_PATCH(patch);
    const Pieces *pieces = &series->ground->pieces;
    uint64_t colours[MOST_SET_SITES];
    *hashed = TAKE(pool, HashedPiece, series->clusters[cluster].pieces);
    TRY(pool_check(pool, error) && series_patch(series, cluster, &patch, error));
    colour_sites(series, &patch, colours);
    size_t place = 0;
    for (size_t i = 0; i < patch.link_count; i++)
        FOR_PIECES (p, pieces, patch.links[i].link) {
            (*hashed)[place] = (HashedPiece){hash_piece(pieces, p, &patch.sites, colours), place};
            place++;
        }
    return true;
}

/* A whole component takes its weight from whichever of its parts have been solved, so it has no twin. */
bool twins_find(Series *series, uint32_t cluster, Error *error)
{
    SCOPED_POOL(scratch);
    HashedPiece *hashed;
    uint32_t number;
    series->clusters[cluster].twin = cluster;
    if (!series->link_hashes || series_is_whole(series, cluster))
        return true;
    TRY(hash_pieces(series, cluster, &scratch, &hashed, error));
    Word problem = {(uint64_t)set_table_size(&series->sets, cluster), series->clusters[cluster].pieces};
    for (size_t place = 0; place < series->clusters[cluster].pieces; place++)
        problem = (Word){problem.x + scramble(~hashed[place].hash), problem.z + hashed[place].hash};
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
    HashedPiece *own, *theirs;
    TRY(hash_pieces(series, number, &scratch, &own, error) &&
        hash_pieces(series, cluster->twin, &scratch, &theirs, error));
    qsort(own, cluster->pieces, sizeof *own, by_hash);
    qsort(theirs, cluster->pieces, sizeof *theirs, by_hash);
    vector_copy(target, source, HEAD);
    target[HEAD_EVALUATIONS] = 0;
    for (size_t channel = 0; channel < series->job.channels; channel++)
        for (size_t i = 0, first = HEAD + channel * cluster->pieces; i < cluster->pieces; i++)
            target[first + own[i].place] = source[first + theirs[i].place];
    return true;
}
