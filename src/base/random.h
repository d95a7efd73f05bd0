/* Seeded random numbers from the SplitMix64 generator. A stream is identified by a seed and a stream
 * number, never by an MPI rank, so results do not depend on the number of ranks. */
#ifndef QIS_BASE_RANDOM_H
#define QIS_BASE_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state; /* the generator's counter, which each draw advances by a constant */
} Random;

/* The mixing function of SplitMix64: a bijection in which every input bit affects every output bit. Also
 * used as a hash. */
static inline uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

Random random_stream(uint64_t seed, uint64_t stream);
uint64_t random_bits(Random *random);

/* Advances the stream as `draws` calls of random_bits would, in constant time. */
void random_skip(Random *random, uint64_t draws);

/* A uniform random number in the open interval (0, 1). */
double random_uniform(Random *random);
double random_normal(Random *random);

/* A binomial random number: the successes in `trials` trials of probability `chance`. The distribution is
 * exact, and the cost is O(log trials). */
int64_t random_binomial(Random *random, int64_t trials, double chance);

#endif
