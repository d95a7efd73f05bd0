#include "model/symmetry/word.h"

#include "base/random.h"

static uint32_t *slot_of(const WordSet *set, Word word)
{
    for (size_t probe = scramble(scramble(word.x) + word.z);; probe++) {
        uint32_t *slot = &set->slots[probe & (set->slot_count - 1)];
        if (!*slot || (set->words[*slot - 1].x == word.x && set->words[*slot - 1].z == word.z))
            return slot;
    }
}

static bool grow(WordSet *set, Pool *pool, Error *error)
{
    pool_drop(pool, set->slots);
    set->slot_count = set->slot_count ? 2 * set->slot_count : 64;
    set->slots = ALLOC(pool, uint32_t, set->slot_count);
    TRY(pool_check(pool, error) && RESERVE(pool, set->words, set->slot_count / 2, error));
    for (size_t i = 0; i < set->count; i++)
        *slot_of(set, set->words[i]) = (uint32_t)i + 1;
    return true;
}

bool word_set_add(WordSet *set, Pool *pool, Word word, uint32_t *number, Error *error)
{
    if (2 * set->count >= set->slot_count)
        TRY(grow(set, pool, error));
    uint32_t *slot = slot_of(set, word);
    if (!*slot) {
        set->words[set->count++] = word;
        *slot = (uint32_t)set->count;
    }
    *number = *slot - 1;
    return true;
}

static void butterflies(double *restrict a, double *restrict b, double *restrict c, double *restrict d,
                        size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double sum = a[i] + b[i], difference = a[i] - b[i];
        const double other_sum = c[i] + d[i], other_difference = c[i] - d[i];
        a[i] = sum + other_sum;
        b[i] = difference + other_difference;
        c[i] = sum - other_sum;
        d[i] = difference - other_difference;
    }
}

void walsh_hadamard(double *values, int bits)
{
    const size_t count = (size_t)1 << bits;
    for (size_t i = 0; bits % 2 && i < count; i += 2) {
        const double even = values[i], odd = values[i + 1];
        values[i] = even + odd;
        values[i + 1] = even - odd;
    }
    /* Two bits a pass halve the traffic to memory. */
    for (size_t span = bits % 2 ? 2 : 1; span < count; span *= 4)
        for (double *at = values; at < values + count; at += 4 * span)
            butterflies(at, at + span, at + 2 * span, at + 3 * span, span);
}
