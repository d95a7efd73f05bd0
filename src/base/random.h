/* Seeded random numbers (SplitMix64). A stream is named by its seed and a number, never by a rank. */
#ifndef QIS_BASE_RANDOM_H
#define QIS_BASE_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

/* A bijection that spreads every bit over the word; also a hash. */
static inline uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

Random random_stream(uint64_t seed, uint64_t stream);
uint64_t random_bits(Random *random);

/* As if so many had been drawn. */
void random_skip(Random *random, uint64_t draws);

/* In the open interval (0, 1). */
double random_uniform(Random *random);
double random_normal(Random *random);

/* The number of successes in `trials`, exactly distributed, in O(log trials) draws. */
int64_t random_binomial(Random *random, int64_t trials, double chance);

#endif
