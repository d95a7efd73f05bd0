/* Tests of the simulated quantum search for the term that a sequential method updates. */
#include "method/paper/selection.h"
#include "unit.h"

/* Durr and Hoyer prove a chance of one half within 22.5 sqrt(k) + 1.4 log2(k)^2 queries. */
START_TEST(quantum_search_keeps_its_promise)
{
    enum { TRIALS = 200 };
    static double scores[4096];
    const size_t count = (size_t)1 << 2 * _i;
    Random random = random_stream(7, count);
    double queries = 0, found = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        fill_randomly(scores, count, &random);
        scores[trial % count] = 2;
        int64_t spent = 0;
        found += quantum_maximum(scores, count, &random, &spent) == trial % count;
        queries += (double)spent;
    }
    EXPECT(found >= TRIALS / 2.0);
    EXPECT(queries / TRIALS >= sqrt((double)count));
    EXPECT(queries / TRIALS <= 22.5 * sqrt((double)count) + 1.4 * 4 * _i * _i);
}
END_TEST

void add_selection_tests(TCase *tests)
{
    tcase_add_loop_test(tests, quantum_search_keeps_its_promise, 0, 7);
}
