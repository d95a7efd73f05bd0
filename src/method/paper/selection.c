#include "method/paper/selection.h"

#include <math.h>

static size_t random_below(Random *random, double end)
{
    return (size_t)(random_uniform(random) * end);
}

/* Returns the index of a score above the threshold: the first such score if `rank` is 0, the second if it is
 * 1, and so on. */
static size_t marked_item(const double *scores, double threshold, size_t rank)
{
    size_t j = 0;
    while (scores[j] <= threshold || rank-- > 0)
        j++;
    return j;
}

static size_t count_above(const double *scores, size_t count, double threshold)
{
    size_t above = 0;
    for (size_t j = 0; j < count; j++)
        above += scores[j] > threshold;
    return above;
}

/* Simulates repeated quantum searches for an item with a higher score, each by the algorithm of Boyer,
 * Brassard, Hoyer and Tapp. If t of the k items are better, r Grover iterations find one with the probability
 * sin^2((2r + 1) asin(sqrt(t / k))). r is drawn at random below a growing limit. The algorithm cannot know
 * that it has the maximum, so it runs until its budget of oracle queries is spent. */
size_t quantum_maximum(const double *scores, size_t count, Random *random, int64_t *queries)
{
    const double root = sqrt((double)count), budget = 22.5 * root + 1.4 * pow(log2((double)count), 2);
    size_t best = random_below(random, (double)count), better = count_above(scores, count, scores[best]);
    for (double spent = 1, limit = 1;;) {
        const double iterations = (double)random_below(random, ceil(limit));
        if (spent + iterations + 1 > budget) {
            *queries += (int64_t)spent;
            return best;
        }
        spent += iterations + 1; /* one more query checks the item that was measured */
        limit = fmin(1.2 * limit, root);
        if (random_uniform(random) < pow(sin((2 * iterations + 1) * asin(sqrt((double)better) / root)), 2)) {
            best = marked_item(scores, scores[best], random_below(random, (double)better));
            better = count_above(scores, count, scores[best]);
            limit = 1;
        }
    }
}

size_t select_term(Search *search, const double *violations)
{
    if (search->options.selects_quantum) {
        Random random = random_stream(search->options.seed, (uint64_t)search->progress->iteration);
        return quantum_maximum(violations, search->count, &random, &search->progress->pending_queries);
    }
    size_t worst = 0;
    for (size_t j = 1; j < search->count; j++)
        worst = violations[j] > violations[worst] ? j : worst;
    return worst;
}
