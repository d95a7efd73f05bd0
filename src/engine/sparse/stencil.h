/* A stencil: a weighted sum K of Pauli words (products of Pauli matrices) as a real sparse operator on one
 * sector, with no matrix stored.
 *
 * Words that flip the same bits form a group, so that (K v)[r] is the sum over the groups of
 * coefficient(r) v[r xor flip]. The rows come in blocks of BLOCK_ROWS. A coefficient depends on the row's
 * position in its block, and on a few parities of the block's number. So the coefficients fit into a small
 * table, whose entries are called slots.
 *
 * A complex vector is stored as a real one whose lowest row bit tells the real from the imaginary part, so
 * that X and Y read the same rows while they are in the first-level cache. */
#ifndef QIS_ENGINE_SPARSE_STENCIL_H
#define QIS_ENGINE_SPARSE_STENCIL_H

#include "model/symmetry/word.h"

enum { BLOCK_BITS = 4, BLOCK_ROWS = 1 << BLOCK_BITS };

/* A word W as a real operator: (W v)[r] = sign (-1)^|signs & r| v[r xor flip], where |.| counts the set
 * bits. */
typedef struct {
    uint64_t flip, signs;
    uint64_t sector_signs; /* in sector s, W has the further sign (-1)^|sector_signs & s| */
    double sign;           /* +-1; or 0 for an imaginary word in a real sector, where its average is 0 */
} RealWord;

/* The word's overall sign in a sector, which is the same for all rows. */
static inline double sign_in_sector(const RealWord *word, uint64_t sector)
{
    return word->sign * parity_sign(word->sector_signs & sector);
}

/* Converts a Pauli word to a RealWord that acts on the lowest `qubits` bits of a basis state. A flip of a
 * higher bit is left out: it leads to the rows of another rank (see engine/sector/pauli_sector.h). */
RealWord real_word(Word word, int qubits, bool is_complex);

/* A group: the words that flip the same bits. */
typedef struct {
    size_t flip;   /* the bits of a row's number that the group's words flip */
    uint32_t slot; /* the group's first entry in the table */
    int bits;      /* the group has 2^bits slots: one if its coefficient is constant */
} FlipGroup;

/* The groups that are applied in one sweep over the rows. Vectors too long for the cache get a second pass
 * for the groups that flip high bits. A pass visits the blocks in tiles: sets of blocks that its flips map
 * to themselves. */
typedef struct {
    /* Two ranges of Stencil.groups: groups with a constant coefficient, and "patterned" ones, whose
     * coefficient depends on the row. */
    size_t first_constant, end_constant, first_patterned, end_patterned;
    int tile_bits; /* a tile has 2^tile_bits blocks */
    /* The order in which the blocks are visited, like a Gray code: visit number v goes to block(v) = block(v
     * - 1) xor moves[the number of trailing zero bits of v]. */
    size_t moves[64];
} StencilPass;

typedef struct {
    int row_bits; /* the number of bits in a row's number */
    bool is_complex;
    size_t rows, blocks;                /* 2^row_bits, and rows / BLOCK_ROWS */
    size_t group_count, constant_count; /* the first `constant_count` groups have a constant coefficient */
    FlipGroup *groups;
    /* patterns[block * (group_count - constant_count) + g - constant_count] is the slot that holds the
     * coefficient of group g for the block's first row. The slots of the block's other rows follow it. */
    uint32_t *patterns;
    size_t slot_count; /* the length of a table of coefficients */
    size_t pass_count; /* 1 or 2 */
    StencilPass passes[2];
    size_t word_count;
    RealWord *words;
    /* stencil_fill adds the coefficient of word w to slot word_slots[w]. A Walsh-Hadamard transform of each
     * group's slots then turns the coefficients of the words into those of the rows. */
    uint32_t *word_slots;
} Stencil;

/* log2 of the number of rows. A complex vector needs one more bit, and a tiny one is padded to one block. */
static inline int stencil_row_bits(int qubits, bool is_complex)
{
    return qubits + is_complex < BLOCK_BITS ? BLOCK_BITS : qubits + is_complex;
}

/* STENCIL_OUTLINE is for the cost model: such a stencil counts its groups and slots, but lacks `patterns`,
 * which grows with the rows, and cannot be applied. */
typedef enum { STENCIL_WHOLE, STENCIL_OUTLINE } StencilDetail;

/* Builds the stencil of `count` words on 2^qubits basis states. The higher bits of a word act on the sector's
 * number. */
bool stencil_build(Stencil *stencil, Pool *pool, const Word *words, size_t count, int qubits, bool is_complex,
                   StencilDetail detail, Error *error);

/* Fills the table of coefficients for the sum of weights[w] words[w] in a sector. */
void stencil_fill(const Stencil *stencil, const double *weights, uint64_t sector, double *table);

/* Converts a table of coefficients from doubles to floats, in place, for panels in single precision. */
void stencil_to_floats(const Stencil *stencil, double *table);

/* Finishes a measurement: adds <v|word w|v>, summed over the measured vectors v, to sums[w]. This is the
 * adjoint of stencil_fill. `measured` has two partial sums for each slot, as KernelLoops.measure
 * (kernels/kernel.h) has filled them, and is zeroed afterwards. */
void stencil_collect(const Stencil *stencil, double *measured, uint64_t sector, double *sums);

/* image = K vector, for one vector. */
void stencil_apply(const Stencil *stencil, const double *table, const double *vector, double *image);

/* Sets distances[block] to the fewest products with K that lead to the block from the first BLOCK_ROWS basis
 * states, or to 255 if it takes more than 254 or cannot be reached. A recurrence that starts from those
 * states can then skip the blocks that are still zero. */
void stencil_distances(const Stencil *stencil, uint8_t *distances);

#endif
