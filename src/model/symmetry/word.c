#include "model/symmetry/word.h"

#include "base/random.h"

/* The hash table's slot that holds the word, or the empty slot where it would go. */
static uint32_t *slot_of(const WordSet *set, Word word)
{
    for (size_t probe = scramble(scramble(word.x) + word.z);; probe++) {
        uint32_t *slot = &set->slots[probe & (set->slot_count - 1)];
        if (!*slot || (set->words[*slot - 1].x == word.x && set->words[*slot - 1].z == word.z))
            return slot;
    }
}

static bool grow_hash_table(WordSet *set, Pool *pool, Error *error)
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
        TRY(grow_hash_table(set, pool, error));
    uint32_t *slot = slot_of(set, word);
    if (!*slot) {
        set->words[set->count++] = word;
        *slot = (uint32_t)set->count;
    }
    *number = *slot - 1;
    return true;
}

/* Two neighbouring values, in one SIMD register. */
typedef double ValuePair __attribute__((vector_size(16), aligned(8), may_alias));

/* The Walsh-Hadamard transform over the lowest bit of the index: (a, b) becomes (a + b, a - b). */
static ValuePair transform_pair(ValuePair pair)
{
    return (ValuePair){pair[0], pair[0]} + (ValuePair){pair[1], -pair[1]};
}

/* The Walsh-Hadamard transform over two bits of the index at once, which halves the traffic to memory. It
 * combines pairs[i], pairs[i + span], pairs[i + 2 span] and pairs[i + 3 span], for each i < span. */
static void transform_two_bits(ValuePair *pairs, size_t span)
{
    ValuePair *a = pairs, *b = a + span, *c = b + span, *d = c + span;
    for (size_t i = 0; i < span; i++) {
        const ValuePair sum = a[i] + b[i], difference = a[i] - b[i];
        const ValuePair other_sum = c[i] + d[i], other_difference = c[i] - d[i];
        a[i] = sum + other_sum;
        b[i] = difference + other_difference;
        c[i] = sum - other_sum;
        d[i] = difference - other_difference;
    }
}

void walsh_hadamard(double *values, int bits)
{
    ValuePair *pairs = (ValuePair *)values;
    const size_t count = ((size_t)1 << bits) / 2;
    /* The first pass transforms one bit or two, so that an even number of bits is left. */
    for (size_t i = 0; bits % 2 == 1 && i < count; i++)
        pairs[i] = transform_pair(pairs[i]);
    for (size_t i = 0; bits % 2 == 0 && i < count; i += 2) {
        const ValuePair even = transform_pair(pairs[i]), odd = transform_pair(pairs[i + 1]);
        pairs[i] = even + odd;
        pairs[i + 1] = even - odd;
    }
    for (size_t span = bits % 2 ? 1 : 2; span < count; span *= 4)
        for (size_t i = 0; i < count; i += 4 * span)
            transform_two_bits(pairs + i, span);
}
