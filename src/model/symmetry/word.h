/* A Pauli word is a product of Pauli matrices on the effective qubits that remain once a symmetry is split
 * off (frame.h). There are few enough such qubits that a word's X and Z masks fit in 64 bits each. */
#ifndef QIS_MODEL_SYMMETRY_WORD_H
#define QIS_MODEL_SYMMETRY_WORD_H

#include <stdint.h>

#include "base/pool.h"

/* A word acts on the basis state s as W|s> = i^|x & z| (-1)^|z & s| |s xor x>, where |.| counts the set
 * bits. */
typedef struct {
    uint64_t x, z;
} Word;

/* -1 if an odd number of bits is set, and otherwise +1. */
static inline double parity_sign(uint64_t bits)
{
    return __builtin_parityll(bits) ? -1 : 1;
}

/* The number of set bits. It is written out because, without -mpopcnt, __builtin_popcountll is a function
 * call, and this count is in the inner loop of every small problem's set-up. */
static inline int count_bits(uint64_t bits)
{
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return (int)(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

/* The power of i in the word's phase, which is its number of factors Y modulo 4. */
static inline int word_power_of_i(Word word)
{
    return count_bits(word.x & word.z) & 3;
}

static inline bool word_anticommute(Word one, Word other)
{
    return __builtin_parityll((one.x & other.z) ^ (one.z & other.x));
}

/* Replaces `left` with W and returns q in 0..3, where left * right = i^q W. */
static inline int word_multiply(Word *left, Word right)
{
    const int turns =
        word_power_of_i(*left) + word_power_of_i(right) + 2 * __builtin_parityll(left->z & right.x);
    *left = (Word){left->x ^ right.x, left->z ^ right.z};
    return (turns + 3 * word_power_of_i(*left)) % 4;
}

/* A hash set of distinct words, numbered in the order in which they were added. */
typedef struct {
    size_t count;
    Word *words;
    uint32_t *slots;   /* the hash table: a word's number plus one, or 0 in an empty slot */
    size_t slot_count; /* the length of `slots`, a power of two */
} WordSet;

/* Adds the word unless the set has it already, and sets `number` to its index in `words`. */
bool word_set_add(WordSet *set, Pool *pool, Word word, uint32_t *number, Error *error);

/* In place: values[i] becomes the sum over z of (-1)^|z & i| values[z], for 2^bits values. */
void walsh_hadamard(double *values, int bits);

#endif
