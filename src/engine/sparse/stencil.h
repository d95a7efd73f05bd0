/* A set of words as a real sparse operator on one sector, with no matrix stored.
 *
 * Words that flip the same bits form a group, so that (K v)[r] is the sum over the groups of
 * coefficient(r) v[r xor flip]. A coefficient depends on the row's place in its block, and on a few
 * parities of the block's number, which choose a pattern in a small table.
 *
 * A complex vector is a real one whose lowest row bit tells real from imaginary part, so that X and Y
 * read the same rows while they are in the first-level cache. */
#ifndef QIS_ENGINE_SPARSE_STENCIL_H
#define QIS_ENGINE_SPARSE_STENCIL_H

#include "model/symmetry/word.h"

enum { BLOCK_BITS = 4, BLOCK_ROWS = 1 << BLOCK_BITS };

/* The real form of a word: (W v)[r] = sign (-1)^|signs & r| v[r xor flip]. */
typedef struct {
    uint64_t flip, signs;
    uint64_t sector_signs;
    double sign; /* 0 for an imaginary word, which has no average in a real state */
} RealWord;

static inline double sign_in_sector(const RealWord *word, uint64_t sector)
{
    return word->sign * parity_sign(word->sector_signs & sector);
}

/* A flip above `qubits` is left out: it leads to the rows of another rank (see team.h). */
RealWord real_word(Word word, int qubits, bool is_complex);

typedef struct {
    size_t flip;
    uint32_t slot; /* its first in the table */
    int bits;      /* it has 2^bits slots: one if its coefficient is constant */
} FlipGroup;

/* Groups that are applied together. For vectors too long for the cache there is a second pass, which has the
 * far flips. A pass visits the blocks in tiles that its flips do not leave. */
typedef struct {
    size_t first_constant, end_constant, first_patterned, end_patterned;
    int tile_bits;
    /* From visit v - 1 to visit v, the block's number changes by moves[the lowest set bit of v]. */
    size_t moves[64];
} StencilPass;

typedef struct {
    int row_bits;
    bool is_complex;
    size_t rows, blocks;
    size_t group_count, constant_count; /* the constant ones come first */
    FlipGroup *groups;
    uint32_t *patterns; /* blocks x patterned groups: the slot of the block's first row */
    size_t slot_count;
    size_t pass_count;
    StencilPass passes[2];
    size_t word_count;
    RealWord *words;
    uint32_t *word_slots; /* where a word stands in the Walsh spectrum of its group's slots */
} Stencil;

static inline int stencil_row_bits(int qubits, bool is_complex)
{
    return qubits + is_complex < BLOCK_BITS ? BLOCK_BITS : qubits + is_complex;
}

/* The bits of a word above `qubits` number the sectors. */
bool stencil_build(Stencil *stencil, Pool *pool, const Word *words, size_t count, int qubits, bool is_complex,
                   Error *error);

/* The numbers of groups and slots, without the tables that grow with the rows. */
bool stencil_outline(Stencil *stencil, Pool *pool, const Word *words, size_t count, int qubits,
                     bool is_complex, Error *error);

/* The table of the sum of weights[w] words[w] in a sector. */
void stencil_fill(const Stencil *stencil, const double *weights, uint64_t sector, double *table);

/* Turns a table into floats, in place. */
void stencil_to_floats(const Stencil *stencil, double *table);

/* The adjoint of stencil_fill: adds factor * <word> to sums[word] from what a kernel has measured, and zeroes
 * that. */
void stencil_collect(const Stencil *stencil, double *measured, uint64_t sector, double *sums);

/* image = K vector, for one vector. */
void stencil_apply(const Stencil *stencil, const double *table, const double *vector, double *image);

/* The fewest applications of K that lead from the first BLOCK_ROWS states to each block, up to 255. */
void stencil_distances(const Stencil *stencil, uint8_t *distances);

#endif
