/* Keeps enough of a stream of shots (measured outcomes of all spins) to judge whether they are independent:
 * the first shots in their order, and the counts of a random sample of the distinct shots. The memory is
 * bounded, however long the stream is. shot_order.h draws the conclusions. */
#ifndef QIS_STATS_SHOT_SEQUENCE_H
#define QIS_STATS_SHOT_SEQUENCE_H

#include <stdint.h>

#include "base/pool.h"

/* One of the sampled distinct shots. A run is a stretch of successive rows that all have this shot. */
typedef struct {
    uint64_t hash, count, runs; /* the count is 0 in an empty entry of the hash table */
} SampledShot;

/* The size of the hash table of sampled shots, which is at most half full. */
enum { SAMPLED_SHOT_SLOTS = 8192 };

/* The caller initialises it with zeros. */
typedef struct {
    Pool pool;
    bool has_weights;    /* some row stands for other than one shot, so the order of the rows says nothing */
    size_t total;        /* the number of shots so far */
    size_t width, words; /* the number of sites, and the 64-bit words of one outcome */
    size_t count;        /* the number of shots that are kept in their order */
    uint64_t *outcomes;  /* `words` words for each kept shot, with a bit for each column of the file */
    uint64_t *bases;     /* a hash of each kept shot's measurement basis */

    /* A distinct shot is in the sample if the highest `sample_bits` bits of its hash are zero. */
    SampledShot *sample;
    size_t sample_count;
    int sample_bits;
    uint64_t last_hash; /* the hash of the previous shot */
} ShotSequence;

/* Appends a row. `outcome` has `width` characters, each '0', '1', '+' or '-'; '1' and '+' are taken for the
 * same outcome if `one_is_plus`, and '1' and '-' otherwise. `basis` may be NULL. */
bool shot_sequence_add(ShotSequence *sequence, const char *outcome, size_t width, bool one_is_plus,
                       const char *basis, double weight, Error *error);

void shot_sequence_free(ShotSequence *sequence);

#endif
