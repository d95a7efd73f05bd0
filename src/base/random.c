#include "base/random.h"

#include <math.h>

Random random_stream(uint64_t seed, uint64_t stream)
{
    return (Random){scramble(scramble(seed + 1) + stream)};
}

void random_skip(Random *random, uint64_t draws)
{
    random->state += draws * 0x9e3779b97f4a7c15U;
}

uint64_t random_bits(Random *random)
{
    random_skip(random, 1);
    return scramble(random->state);
}

double random_uniform(Random *random)
{
    return ((double)(random_bits(random) >> 12) + 0.5) * 0x1p-52;
}

double random_normal(Random *random)
{
    const double radius = sqrt(-2 * log(random_uniform(random)));
    return radius * cos(2 * M_PI * random_uniform(random));
}

/* A gamma-distributed number for shape >= 1, by Marsaglia and Tsang's rejection method. */
static double random_gamma(Random *random, double shape)
{
    const double mode = shape - 1.0 / 3;
    for (;;) {
        const double normal = random_normal(random), excess = normal / sqrt(9 * mode);
        const double growth = excess * (3 + excess * (3 + excess));
        if (excess > -1 &&
            log(random_uniform(random)) < normal * normal / 2 + mode * (log1p(growth) - growth))
            return mode * (1 + growth);
    }
}

int64_t random_binomial(Random *random, int64_t trials, double chance)
{
    int64_t successes = 0;
    /* Think of each trial as a uniform number that succeeds if it is below `chance`. The median of these
     * numbers is beta distributed, and drawing it decides the outcome of half of the trials. */
    while (trials > 16) {
        const int64_t below = trials / 2 + 1, above = trials + 1 - below;
        const double left = random_gamma(random, (double)below);
        const double median = left / (left + random_gamma(random, (double)above));
        if (median < chance) {
            successes += below;
            trials = above - 1;
            chance = (chance - median) / (1 - median);
        } else {
            trials = below - 1;
            chance /= median;
        }
    }
    for (; trials > 0; trials--)
        successes += random_uniform(random) < chance;
    return successes;
}
