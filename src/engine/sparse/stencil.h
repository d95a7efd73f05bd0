/* A weighted sum K of Pauli words as a real sparse operator on one sector, with no matrix stored.
 *
 * Words that flip the same bits form a group, so that (K v)[r] is the sum over the groups of
 * coefficient(r) v[r xor flip]. The rows come in blocks of BLOCK_ROWS. A coefficient depends on the row's
 * place in its block, and on a few parities of the block's number. So the coefficients fit into a small
 * table, whose entries are called slots.
 *
 * A complex vector is stored as a real one whose lowest row bit tells the real from the imaginary part, so
 * that X and Y read the same rows while they are in the first-level cache. */
#ifndef QIS_ENGINE_SPARSE_STENCIL_H
#define QIS_ENGINE_SPARSE_STENCIL_H

#include "model/symmetry/word.h"

enum { BLOCK_BITS = 4, BLOCK_ROWS = 1 << BLOCK_BITS };

/* The real form of a word: (W v)[r] = sign (-1)^|signs & r| v[r xor flip]. */
typedef struct {
    uint64_t flip, signs;
    uint64_t sector_signs;
    double sign; /* 0 for an imaginary word, whose average is 0 in a real state */
} RealWord;

static inline double sign_in_sector(const RealWord *word, uint64_t sector)
{
    return word->sign * parity_sign(word->sector_signs & sector);
}

/* A flip of a bit above `qubits` is left out: it leads to the rows of another rank (see
 * engine/sector/pauli_sector.h). */
RealWord real_word(Word word, int qubits, bool is_complex);

typedef struct {
    size_t flip;
    uint32_t slot; /* the group's first entry in the table */
    int bits;      /* the group has 2^bits slots: one if its coefficient is constant */
} FlipGroup;

/* The groups that are applied in one sweep over the rows. Vectors too long for the cache get a second pass
 * for the groups that flip high bits. A pass visits the blocks in tiles: sets of blocks that its flips map
 * to themselves. */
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
    size_t group_count, constant_count; /* the groups with a constant coefficient come first */
    FlipGroup *groups;
    uint32_t *patterns; /* for each block and each other group: the slot of the block's first row */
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

/* An outline serves the cost model: it counts the groups and slots, but omits what grows with the rows. */
typedef enum { STENCIL_WHOLE, STENCIL_OUTLINE } StencilDetail;

/* The bits of a word above `qubits` tell the sectors apart. */
bool stencil_build(Stencil *stencil, Pool *pool, const Word *words, size_t count, int qubits, bool is_complex,
                   StencilDetail detail, Error *error);

/* Fills the table of coefficients for the sum of weights[w] words[w] in a sector. */
void stencil_fill(const Stencil *stencil, const double *weights, uint64_t sector, double *table);

/* Turns a table into floats, in place. */
void stencil_to_floats(const Stencil *stencil, double *table);

/* The adjoint of stencil_fill: adds <word> to sums[word], from the slots that a kernel's `measure` has
 * filled. The slots are zeroed afterwards. */
void stencil_collect(const Stencil *stencil, double *measured, uint64_t sector, double *sums);

/* image = K vector, for one vector. */
void stencil_apply(const Stencil *stencil, const double *table, const double *vector, double *image);

/* For each block, the fewest products with K that lead to it from the first BLOCK_ROWS basis states; 255
 * if there are more, or if it cannot be reached. */
void stencil_distances(const Stencil *stencil, uint8_t *distances);

#endif
