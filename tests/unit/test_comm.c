#include "unit.h"

START_TEST(a_failure_on_one_rank_reaches_all)
{
    for (int culprit = 0; culprit < world.size; culprit++) {
        EXPECT(!comm_agree(&world, world.rank != culprit || REFUSE(&error, "%d", culprit), &error));
        EXPECT(error.kind == ERROR_INPUT && strtol(error.message, NULL, 10) == culprit);
    }
    EXPECT(comm_agree(&world, true, &error));
}
END_TEST

START_TEST(shares_cover_the_work_once_and_evenly)
{
    const size_t count = (size_t)_i;
    const Range mine = comm_share(&world, count);
    double visits[10] = {0}, once[10] = {0};
    vector_fill(visits + mine.first, 1, mine.end - mine.first);
    vector_fill(once, 1, count);
    EXPECT(comm_sum(&world, visits, COUNT_OF(visits), &error) &&
           distance(visits, once, COUNT_OF(visits)) == 0);
    EXPECT(fabs((double)(mine.end - mine.first) - (double)count / world.size) < 1);
}
END_TEST

void add_comm_tests(TCase *tests)
{
    tcase_add_test(tests, a_failure_on_one_rank_reaches_all);
    tcase_add_loop_test(tests, shares_cover_the_work_once_and_evenly, 0, 10);
}
