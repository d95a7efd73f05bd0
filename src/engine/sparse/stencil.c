#include "engine/sparse/stencil.h"

#include <stdlib.h>

#include "base/vector.h"

/* From 2^18 rows a panel is larger than a last-level cache; 2^13 rows stay in it. */
enum { TWO_PASS_BITS = 18, NEAR_BITS = 13 };

RealWord real_word(Word word, int qubits, bool is_complex)
{
    const int turns = word_turns(word);
    const uint64_t is_imaginary = (uint64_t)turns % 2, signs = word.z & (((uint64_t)1 << qubits) - 1);
    if (is_imaginary && !is_complex)
        return (RealWord){0};
    return (RealWord){word.x << is_complex | is_imaginary, signs << is_complex | is_imaginary,
                      word.z >> qubits, turns < 2 ? 1 : -1};
}

typedef struct {
    uint64_t flip;
    size_t word;
} Member;

static int by_flip(const void *one, const void *other)
{
    const Member *a = one, *b = other;
    return a->flip != b->flip ? (a->flip < b->flip ? -1 : 1) : (a->word > b->word) - (a->word < b->word);
}

/* Independent masks on a block's number, whose parities give the signs of all of a group's words. */
typedef struct {
    int size;
    uint64_t masks[64];
} ParityBasis;

/* Returns which masks add up to this one, after taking it into the basis if it is new. */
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

/* The pattern is linear in the block's number. */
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

/* Finds where the group that begins at members[first] ends, and whether no word of it has signs. */
static size_t group_end(const Stencil *stencil, const Member *members, size_t first, bool *is_constant)
{
    size_t end = first;
    for (*is_constant = true; end < stencil->word_count && members[end].flip == members[first].flip; end++)
        *is_constant &= stencil->words[members[end].word].signs == 0;
    return end;
}

static void place_groups(Stencil *stencil, const Member *members)
{
    size_t next_constant = 0, next_patterned = stencil->constant_count;
    for (size_t first = 0, end; first < stencil->word_count; first = end) {
        bool is_constant;
        end = group_end(stencil, members, first, &is_constant);
        ParityBasis basis = {0};
        for (size_t m = first; m < end; m++) {
            const uint64_t signs = stencil->words[members[m].word].signs;
            const uint64_t place =
                basis_coordinates(&basis, signs >> BLOCK_BITS) << BLOCK_BITS | signs % BLOCK_ROWS;
            stencil->word_slots[members[m].word] = (uint32_t)(stencil->slot_count + place);
        }
        const size_t group = is_constant ? next_constant++ : next_patterned++;
        stencil->groups[group] = (Group){members[first].flip, (uint32_t)stencil->slot_count,
                                         is_constant ? 0 : basis.size + BLOCK_BITS};
        stencil->slot_count += (size_t)1 << stencil->groups[group].bits;
        if (!is_constant && stencil->patterns)
            fill_patterns(stencil, group, &basis);
    }
}

static void split_passes(Stencil *stencil)
{
    Pass near = {0, stencil->constant_count, stencil->constant_count, stencil->group_count, 0}, far = near;
    if (stencil->row_bits >= TWO_PASS_BITS) {
        while (near.end_constant > 0 && stencil->groups[near.end_constant - 1].flip >> NEAR_BITS)
            near.end_constant--;
        while (near.end_patterned > near.first_patterned &&
               stencil->groups[near.end_patterned - 1].flip >> NEAR_BITS)
            near.end_patterned--;
    }
    far.first_constant = near.end_constant;
    far.first_patterned = near.end_patterned;
    far.rotation = NEAR_BITS - BLOCK_BITS;
    stencil->passes[0] = near;
    stencil->passes[1] = far;
    stencil->pass_count =
        far.first_constant < far.end_constant || far.first_patterned < far.end_patterned ? 2 : 1;
}

static bool build(Stencil *stencil, Pool *pool, const Word *words, size_t count, int qubits, bool is_complex,
                  bool with_patterns, Error *error)
{
    SCOPED_POOL(scratch);
    const int row_bits = stencil_row_bits(qubits, is_complex);
    *stencil = (Stencil){.row_bits = row_bits,
                         .is_complex = is_complex,
                         .rows = (size_t)1 << row_bits,
                         .blocks = (size_t)1 << (row_bits - BLOCK_BITS),
                         .word_count = count,
                         .words = TAKE(pool, RealWord, count),
                         .word_slots = TAKE(pool, uint32_t, count)};
    Member *members = TAKE(&scratch, Member, count);
    TRY(pool_check(pool, error) && pool_check(&scratch, error));
    for (size_t w = 0; w < count; w++) {
        stencil->words[w] = real_word(words[w], qubits, is_complex);
        members[w] = (Member){stencil->words[w].flip, w};
    }
    qsort(members, count, sizeof *members, by_flip);
    for (size_t first = 0; first < count; stencil->group_count++) {
        bool is_constant;
        first = group_end(stencil, members, first, &is_constant);
        stencil->constant_count += is_constant;
    }

    stencil->groups = TAKE(pool, Group, stencil->group_count);
    if (with_patterns)
        stencil->patterns =
            TAKE(pool, uint32_t, stencil->blocks * (stencil->group_count - stencil->constant_count));
    TRY(pool_check(pool, error));
    place_groups(stencil, members);
    split_passes(stencil);
    return !with_patterns || stencil->slot_count <= UINT32_MAX ||
           FAIL(error, "the terms' tables of coefficients have more than 2^32 entries");
}

bool stencil_build(Stencil *stencil, Pool *pool, const Word *words, size_t count, int qubits, bool is_complex,
                   Error *error)
{
    return build(stencil, pool, words, count, qubits, is_complex, true, error);
}

bool stencil_outline(Stencil *stencil, Pool *pool, const Word *words, size_t count, int qubits,
                     bool is_complex, Error *error)
{
    return build(stencil, pool, words, count, qubits, is_complex, false, error);
}

static void transform_groups(const Stencil *stencil, double *table)
{
    for (size_t g = stencil->constant_count; g < stencil->group_count; g++)
        walsh_hadamard(table + stencil->groups[g].slot, stencil->groups[g].bits);
}

static double sign_in_sector(const RealWord *word, uint64_t sector)
{
    return word->sign * parity_sign(word->sector_signs & sector);
}

void stencil_fill(const Stencil *stencil, const double *weights, uint64_t sector, double *table)
{
    vector_fill(table, 0, stencil->slot_count);
    for (size_t w = 0; w < stencil->word_count; w++)
        table[stencil->word_slots[w]] += sign_in_sector(&stencil->words[w], sector) * weights[w];
    transform_groups(stencil, table);
}

void stencil_fill_scaled(const Stencil *stencil, const double *weights, uint64_t sector, Spectrum spectrum,
                         bool is_single, double *work, double *table)
{
    const double half = spectrum_half_width(spectrum);
    vector_copy(work, weights, stencil->word_count);
    work[0] = half - spectrum.top;
    vector_scale(work, 2 / half, stencil->word_count);
    stencil_fill(stencil, work, sector, table);
    for (size_t slot = 0; is_single && slot < stencil->slot_count; slot++) {
        const float narrow = (float)table[slot];
        memcpy((char *)table + slot * sizeof narrow, &narrow, sizeof narrow);
    }
}

void stencil_collect(const Stencil *stencil, double *measured, uint64_t sector, double factor, double *sums)
{
    for (size_t slot = 0; slot < stencil->slot_count; slot++)
        measured[slot] = measured[2 * slot] + measured[2 * slot + 1];
    transform_groups(stencil, measured);
    for (size_t w = 0; w < stencil->word_count; w++) {
        const RealWord *word = &stencil->words[w];
        const double both_blocks = word->flip >> BLOCK_BITS ? 2 : 1; /* kernels visit one of each pair */
        sums[w] += factor * both_blocks * sign_in_sector(word, sector) * measured[stencil->word_slots[w]];
    }
    vector_fill(measured, 0, 2 * stencil->slot_count);
}

void stencil_apply(const Stencil *stencil, const double *table, const double *vector, double *image)
{
    const uint32_t *pattern = stencil->patterns;
    for (size_t first = 0; first < stencil->rows; first += BLOCK_ROWS) {
        double sum[BLOCK_ROWS] = {0};
        for (size_t g = 0; g < stencil->group_count; g++) {
            const Group *group = &stencil->groups[g];
            const double *coefficient = table + (group->bits ? *pattern++ : group->slot);
            const size_t source = first ^ group->flip, step = group->bits ? 1 : 0;
#pragma GCC unroll 16
            for (size_t t = 0; t < BLOCK_ROWS; t++)
                sum[t] += coefficient[t * step] * vector[source ^ t];
        }
        vector_copy(image + first, sum, BLOCK_ROWS);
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
