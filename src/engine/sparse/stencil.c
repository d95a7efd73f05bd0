#include "engine/sparse/stencil.h"

#include <stdlib.h>

#include "base/vector.h"

/* From 2^TWO_PASS_BITS rows on, the vectors that are processed together are larger than a last-level cache. K
 * is then applied in two passes, each of which works on one tile of rows at a time (see stencil.h). */
enum { TWO_PASS_BITS = 17 };

/* The bits of a row's number are divided into low, "near" ones and high, "far" ones. The first pass applies
 * the groups of words that flip only near bits, and the second pass applies the other groups. With two
 * passes, at least NEAR_BITS bits are near, and at most FAR_BITS are far. */
enum { NEAR_BITS = 13, FAR_BITS = 9 };

/* The second pass reads the memory in runs of 2^RUN_BITS consecutive blocks. */
enum { RUN_BITS = 1 };

RealWord real_word(Word word, int qubits, bool is_complex)
{
    const int turns = word_power_of_i(word);
    const uint64_t is_imaginary = (uint64_t)turns % 2, own = ((uint64_t)1 << qubits) - 1,
                   signs = word.z & own;
    if (is_imaginary && !is_complex)
        return (RealWord){0};
    return (RealWord){(word.x & own) << is_complex | is_imaginary, signs << is_complex | is_imaginary,
                      word.z >> qubits, turns < 2 ? 1 : -1};
}

/* The index of a word with the bits that it flips, for sorting the words into groups of equal flips. */
typedef struct {
    uint64_t flip;
    size_t word;
} FlipEntry;

static int by_flip(const void *one, const void *other)
{
    const FlipEntry *a = one, *b = other;
    return a->flip != b->flip ? (a->flip < b->flip ? -1 : 1) : (a->word > b->word) - (a->word < b->word);
}

/* A basis over GF(2) of bit masks on the number of a block of rows. For a group of words, the parities of the
 * block's number under these masks determine the sign that the block gives to each word. */
typedef struct {
    int size;
    uint64_t masks[64];
} ParityBasis;

/* Writes `mask` as an xor of the basis's masks, and returns the number whose bit i tells whether masks[i] is
 * among them. If `mask` is outside their span, the basis is first extended. */
static uint64_t basis_coordinates(ParityBasis *basis, uint64_t mask)
{
    uint64_t coordinates = 0;
    for (int i = 0; i < basis->size; i++)
        if (mask & basis->masks[i] & -basis->masks[i]) {
            mask ^= basis->masks[i];
            coordinates |= (uint64_t)1 << i;
        }
    if (mask) {
        coordinates |= (uint64_t)1 << basis->size;
        basis->masks[basis->size++] = mask;
    }
    return coordinates;
}

/* Fills in one group's column of stencil->patterns. For each block of rows, that column tells which slot
 * (table entry) holds the coefficient of the block's first row. The slot's offset within the group is linear
 * over GF(2) in the block's number. */
static void fill_patterns(const Stencil *stencil, size_t group, const ParityBasis *basis)
{
    const size_t stride = stencil->group_count - stencil->constant_count;
    const uint32_t first = stencil->groups[group].slot;
    uint32_t *column = stencil->patterns + (group - stencil->constant_count);
    column[0] = first;
    for (size_t high = 1; high < stencil->blocks; high *= 2) {
        uint32_t change = 0;
        for (int i = 0; i < basis->size; i++)
            change |= (uint32_t)((basis->masks[i] & high) != 0) << (i + BLOCK_BITS);
        for (size_t low = 0; low < high; low++)
            column[(high + low) * stride] = first + ((column[low * stride] - first) ^ change);
    }
}

/* Returns the end of the group of words with equal flips that begins at entries[first]. Sets `is_constant` if
 * no word of the group has a sign that depends on the row. */
static size_t group_end(const Stencil *stencil, const FlipEntry *entries, size_t first, bool *is_constant)
{
    size_t end = first;
    for (*is_constant = true; end < stencil->word_count && entries[end].flip == entries[first].flip; end++)
        *is_constant &= stencil->words[entries[end].word].signs == 0;
    return end;
}

/* Forms the groups from the sorted `entries`, and gives each group and each word its slots in the table of
 * coefficients. */
static void assign_group_slots(Stencil *stencil, const FlipEntry *entries)
{
    size_t next_constant = 0, next_patterned = stencil->constant_count;
    for (size_t first = 0, end; first < stencil->word_count; first = end) {
        bool is_constant;
        end = group_end(stencil, entries, first, &is_constant);
        ParityBasis basis = {0};
        for (size_t m = first; m < end; m++) {
            const uint64_t signs = stencil->words[entries[m].word].signs;
            const uint64_t place =
                basis_coordinates(&basis, signs >> BLOCK_BITS) << BLOCK_BITS | signs % BLOCK_ROWS;
            stencil->word_slots[entries[m].word] = (uint32_t)(stencil->slot_count + place);
        }
        const size_t group = is_constant ? next_constant++ : next_patterned++;
        stencil->groups[group] = (FlipGroup){entries[first].flip, (uint32_t)stencil->slot_count,
                                             is_constant ? 0 : basis.size + BLOCK_BITS};
        stencil->slot_count += (size_t)1 << stencil->groups[group].bits;
        if (!is_constant && stencil->patterns)
            fill_patterns(stencil, group, &basis);
    }
}

/* A pass goes from block to block by xor with bit masks, its directions. This adds the mask `blocks` as the
 * next direction, which changes more slowly than the earlier ones, unless it is an xor of those. */
static void add_visit_direction(StencilPass *pass, ParityBasis *basis, size_t blocks)
{
    const int size = basis->size;
    basis_coordinates(basis, blocks);
    if (basis->size > size)
        pass->moves[size] = blocks ^ (size ? pass->moves[size - 1] : 0);
}

/* Chooses the order in which a pass visits the blocks. The lowest `low_bits` bits of a block's number change
 * fastest. Next come the pass's flips that change none of the remaining near bits. The blocks that they
 * connect are thus visited close in time, even if the tile is too large for the cache. The pass's other flips
 * come last. */
static void order_visits(const Stencil *stencil, StencilPass *pass, int low_bits, int near_bits)
{
    ParityBasis basis = {0};
    const size_t between = ((size_t)1 << (near_bits - BLOCK_BITS)) - ((size_t)1 << low_bits);
    for (int bit = 0; bit < low_bits; bit++)
        add_visit_direction(pass, &basis, (size_t)1 << bit);
    for (int straddles = 0; straddles < 2; straddles++)
        for (size_t g = pass->first_constant; g < pass->end_patterned; g++) {
            const size_t blocks = stencil->groups[g].flip >> BLOCK_BITS;
            if ((g < pass->end_constant || g >= pass->first_patterned) &&
                ((blocks & between) != 0) == straddles)
                add_visit_direction(pass, &basis, blocks >> low_bits << low_bits);
        }
    pass->tile_bits = basis.size;
    for (int bit = 0; bit < stencil->row_bits - BLOCK_BITS; bit++)
        add_visit_direction(pass, &basis, (size_t)1 << bit);
}

/* Divides the groups between the near and the far pass, and chooses the order of each pass's visits. */
static void split_passes(Stencil *stencil)
{
    const int bits = stencil->row_bits;
    int near_bits = bits < TWO_PASS_BITS ? bits : bits - FAR_BITS > NEAR_BITS ? bits - FAR_BITS : NEAR_BITS;
    StencilPass *near = &stencil->passes[0], *far = &stencil->passes[1];
    *near = *far = (StencilPass){.end_constant = stencil->constant_count,
                                 .first_patterned = stencil->constant_count,
                                 .end_patterned = stencil->group_count};
    while (near->end_constant > 0 && stencil->groups[near->end_constant - 1].flip >> near_bits)
        near->end_constant--;
    while (near->end_patterned > near->first_patterned &&
           stencil->groups[near->end_patterned - 1].flip >> near_bits)
        near->end_patterned--;
    far->first_constant = near->end_constant;
    far->first_patterned = near->end_patterned;
    stencil->pass_count =
        far->first_constant < far->end_constant || far->first_patterned < far->end_patterned ? 2 : 1;
    order_visits(stencil, near, near_bits - BLOCK_BITS, near_bits);
    if (stencil->pass_count == 2)
        order_visits(stencil, far, RUN_BITS, near_bits);
}

bool stencil_build(Stencil *stencil, Pool *pool, const Word *words, size_t count, int qubits, bool is_complex,
                   StencilDetail detail, Error *error)
{
    SCOPED_POOL(scratch);
    const int row_bits = stencil_row_bits(qubits, is_complex);
    *stencil = (Stencil){.row_bits = row_bits,
                         .is_complex = is_complex,
                         .rows = (size_t)1 << row_bits,
                         .blocks = (size_t)1 << (row_bits - BLOCK_BITS),
                         .word_count = count,
                         .words = ALLOC(pool, RealWord, count),
                         .word_slots = ALLOC(pool, uint32_t, count)};
    FlipEntry *entries = ALLOC(&scratch, FlipEntry, count);
    TRY(pool_check(pool, error) && pool_check(&scratch, error));
    for (size_t w = 0; w < count; w++) {
        stencil->words[w] = real_word(words[w], qubits, is_complex);
        entries[w] = (FlipEntry){stencil->words[w].flip, w};
    }
    qsort(entries, count, sizeof *entries, by_flip);
    for (size_t first = 0; first < count; stencil->group_count++) {
        bool is_constant;
        first = group_end(stencil, entries, first, &is_constant);
        stencil->constant_count += is_constant;
    }

    stencil->groups = ALLOC(pool, FlipGroup, stencil->group_count);
    if (detail == STENCIL_WHOLE)
        stencil->patterns =
            ALLOC(pool, uint32_t, stencil->blocks * (stencil->group_count - stencil->constant_count));
    TRY(pool_check(pool, error));
    assign_group_slots(stencil, entries);
    split_passes(stencil);
    return detail == STENCIL_OUTLINE || stencil->slot_count <= UINT32_MAX ||
           FAIL(error, "the terms' tables of coefficients have more than 2^32 entries");
}

/* Applies a Walsh-Hadamard transform to the slots of each group whose coefficient depends on the row. */
static void walsh_transform_groups(const Stencil *stencil, double *table)
{
    for (size_t g = stencil->constant_count; g < stencil->group_count; g++)
        walsh_hadamard(table + stencil->groups[g].slot, stencil->groups[g].bits);
}

void stencil_fill(const Stencil *stencil, const double *weights, uint64_t sector, double *table)
{
    vector_fill(table, 0, stencil->slot_count);
    for (size_t w = 0; w < stencil->word_count; w++)
        table[stencil->word_slots[w]] += sign_in_sector(&stencil->words[w], sector) * weights[w];
    walsh_transform_groups(stencil, table);
}

void stencil_to_floats(const Stencil *stencil, double *table)
{
    for (size_t slot = 0; slot < stencil->slot_count; slot++) {
        const float narrow = (float)table[slot];
        memcpy((char *)table + slot * sizeof narrow, &narrow, sizeof narrow);
    }
}

void stencil_collect(const Stencil *stencil, double *measured, uint64_t sector, double *sums)
{
    for (size_t slot = 0; slot < stencil->slot_count; slot++)
        measured[slot] = measured[2 * slot] + measured[2 * slot + 1];
    walsh_transform_groups(stencil, measured);
    for (size_t w = 0; w < stencil->word_count; w++) {
        const RealWord *word = &stencil->words[w];
        /* A word that flips a bit of the block's number joins two blocks, of which the kernels measure only
         * one. */
        const double both_blocks = word->flip >> BLOCK_BITS ? 2 : 1;
        sums[w] += both_blocks * sign_in_sector(word, sector) * measured[stencil->word_slots[w]];
    }
    vector_fill(measured, 0, 2 * stencil->slot_count);
}

typedef double UnalignedPair __attribute__((vector_size(16), aligned(8), may_alias));

/* Loops over the rows t of a block, two at a time. */
#define EACH_PAIR _Pragma("GCC unroll 8") for (size_t t = 0; t < BLOCK_ROWS; t += 2)

/* Loads the rows `row` and `row + 1`. With `is_exchanged` they are swapped, as a word that flips the lowest
 * bit requires. */
static inline UnalignedPair pair_at(const double *vector, size_t row, bool is_exchanged)
{
    const UnalignedPair pair = *(const UnalignedPair *)(vector + row);
    return is_exchanged ? (UnalignedPair){pair[1], pair[0]} : pair;
}

void stencil_apply(const Stencil *stencil, const double *table, const double *vector, double *image)
{
    const uint32_t *pattern = stencil->patterns;
    for (size_t first = 0; first < stencil->rows; first += BLOCK_ROWS) {
        UnalignedPair sum[BLOCK_ROWS / 2] = {0};
        for (const FlipGroup *group = stencil->groups; group < stencil->groups + stencil->group_count;
             group++) {
            const double *coefficient = table + (group->bits ? *pattern++ : group->slot);
            const size_t source = (first ^ group->flip) & ~(size_t)1;
            if (group->bits && group->flip % 2)
                EACH_PAIR sum[t / 2] += pair_at(coefficient, t, false) * pair_at(vector, source ^ t, true);
            else if (group->bits)
                EACH_PAIR sum[t / 2] += pair_at(coefficient, t, false) * pair_at(vector, source ^ t, false);
            else if (group->flip % 2)
                EACH_PAIR sum[t / 2] += *coefficient * pair_at(vector, source ^ t, true);
            else
                EACH_PAIR sum[t / 2] += *coefficient * pair_at(vector, source ^ t, false);
        }
        EACH_PAIR *(UnalignedPair *)(image + first + t) = sum[t / 2];
    }
}

void stencil_distances(const Stencil *stencil, uint8_t *distances)
{
    memset(distances, UINT8_MAX, stencil->blocks);
    memset(distances, 0, stencil->is_complex && stencil->blocks > 1 ? 2 : 1);
    for (int reached = 0, grew = true; grew && reached + 1 < UINT8_MAX; reached++) {
        grew = false;
        for (size_t block = 0; block < stencil->blocks; block++)
            for (size_t g = 0; distances[block] == reached && g < stencil->group_count; g++) {
                uint8_t *neighbour = &distances[block ^ stencil->groups[g].flip >> BLOCK_BITS];
                if (*neighbour == UINT8_MAX) {
                    *neighbour = (uint8_t)(reached + 1);
                    grew = true;
                }
            }
    }
}
