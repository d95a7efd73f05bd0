#include "stats/shot_sequence.h"

#include "base/random.h"
#include "base/vector.h"

/* The shots that are kept in their order are at most MOST_KEPT_SHOTS, and take at most MOST_KEPT_WORDS. */
enum { MOST_KEPT_SHOTS = 1 << 18, MOST_KEPT_WORDS = 1 << 19 };

/* Packs up to eight characters into bits, which are set for the eigenvalue -1. Of the four characters in
 * ASCII, only '-' has bit 2, and only '1' has both bit 0 and bit 4. */
static uint64_t pack_characters(const char *characters, size_t count, bool one_is_plus)
{
    uint64_t bytes = 0;
    if (count == 8)
        memcpy(&bytes, characters, 8);
    else
        memcpy(&bytes, characters, count);
    const uint64_t is_minus = bytes >> 2 | (one_is_plus ? 0 : bytes & bytes >> 4);
    return (is_minus & 0x0101010101010101U) * 0x0102040810204080U >> 56;
}

static uint64_t hash_of_basis(const char *basis)
{
    uint64_t hash = 0;
    for (size_t length = basis ? strlen(basis) : 0, done = 0; done < length; done += 8) {
        uint64_t letters = 0;
        memcpy(&letters, basis + done, size_min(length - done, 8));
        hash = scramble(hash + letters);
    }
    return hash;
}

/* The entry of the hash table that holds this shot, or the empty one where it would go. */
static SampledShot *find_sampled(SampledShot *table, uint64_t hash)
{
    for (size_t slot = hash;; slot++)
        if (!table[slot % SAMPLED_SHOT_SLOTS].count || table[slot % SAMPLED_SHOT_SLOTS].hash == hash)
            return &table[slot % SAMPLED_SHOT_SLOTS];
}

static bool is_sampled(const ShotSequence *sequence, uint64_t hash)
{
    return !sequence->sample_bits || !(hash >> (64 - sequence->sample_bits));
}

/* Drops about half of the sampled shots. */
static bool thin_sample(ShotSequence *sequence, Error *error)
{
    SampledShot *old = sequence->sample;
    sequence->sample = ALLOC(&sequence->pool, SampledShot, SAMPLED_SHOT_SLOTS);
    TRY(pool_check(&sequence->pool, error));
    sequence->sample_bits++;
    sequence->sample_count = 0;
    for (const SampledShot *shot = old; shot < old + SAMPLED_SHOT_SLOTS; shot++)
        if (shot->count && is_sampled(sequence, shot->hash)) {
            *find_sampled(sequence->sample, shot->hash) = *shot;
            sequence->sample_count++;
        }
    pool_drop(&sequence->pool, old);
    return true;
}

static bool count_shot(ShotSequence *sequence, uint64_t hash, Error *error)
{
    const bool begins_run = !sequence->total++ || hash != sequence->last_hash;
    sequence->last_hash = hash;
    if (!is_sampled(sequence, hash))
        return true;
    SampledShot *shot = find_sampled(sequence->sample, hash);
    sequence->sample_count += !shot->count;
    *shot = (SampledShot){hash, shot->count + 1, shot->runs + begins_run};
    return 2 * sequence->sample_count < SAMPLED_SHOT_SLOTS || thin_sample(sequence, error);
}

static size_t most_kept(const ShotSequence *sequence)
{
    return size_min(MOST_KEPT_SHOTS, MOST_KEPT_WORDS / size_max(sequence->words, 1));
}

bool shot_sequence_add(ShotSequence *sequence, const char *outcome, size_t width, bool one_is_plus,
                       const char *basis, double weight, Error *error)
{
    if ((sequence->has_weights |= weight != 1 && weight != 0) || weight == 0)
        return true;
    if (!sequence->sample) {
        sequence->width = width;
        sequence->words = (width + 63) / 64;
        sequence->outcomes = ALLOC(&sequence->pool, uint64_t, (most_kept(sequence) + 1) * sequence->words);
        sequence->bases = ALLOC(&sequence->pool, uint64_t, most_kept(sequence) + 1);
        sequence->sample = ALLOC(&sequence->pool, SampledShot, SAMPLED_SHOT_SLOTS);
        TRY(pool_check(&sequence->pool, error));
    }
    uint64_t *words = sequence->outcomes + sequence->count * sequence->words,
             hash = sequence->bases[sequence->count] = hash_of_basis(basis);
    for (size_t word = 0; word < sequence->words; word++) {
        words[word] = 0;
        for (size_t column = 64 * word; column < size_min(64 * word + 64, width); column += 8)
            words[word] |= pack_characters(outcome + column, size_min(width - column, 8), one_is_plus)
                           << column % 64;
        hash = scramble(hash + words[word] + 1);
    }
    sequence->count += sequence->count < most_kept(sequence);
    return count_shot(sequence, hash, error);
}

void shot_sequence_free(ShotSequence *sequence)
{
    pool_free(&sequence->pool);
}
