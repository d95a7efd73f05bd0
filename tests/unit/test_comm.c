/* Tests of the collective calls in src/comm. */
#include "comm/work_queue.h"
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

/* The last rank takes all the work that it can before the others begin. In the odd-numbered cases the
 * ranks share no memory. */
START_TEST(turns_give_each_piece_to_one_rank)
{
    SCOPED_POOL(pool);
    WorkQueue turns;
    EXPECT(work_queue_open(&turns, &world, &pool, &error));
    EXPECT((turns.shared != NULL) == (world.node_size > 1));
    atomic_size_t *shared = turns.shared;
    turns.shared = _i % 2 ? NULL : shared;
    for (int round = 0; round < 2; round++) {
        double visits[11] = {0}, once[11], own = 0;
        const bool is_last = world.rank == world.size - 1;
        vector_fill(once, 1, COUNT_OF(once));
        EXPECT(work_queue_restart(&turns, &error));
        bool has_met = is_last || comm_agree(&world, true, &error);
        for (size_t piece = work_queue_next(&turns); piece < COUNT_OF(visits);
             piece = work_queue_next(&turns))
            own += ++visits[piece];
        has_met = is_last ? comm_agree(&world, true, &error) : has_met;
        EXPECT(has_met && comm_sum(&world, visits, COUNT_OF(visits), &error));
        EXPECT(distance(visits, once, COUNT_OF(visits)) == 0);
        EXPECT(turns.shared ? own == (is_last ? 11 : 0) : fabs(own - 11.0 / world.size) < 1);
    }
    turns.shared = shared;
    work_queue_close(&turns);
}
END_TEST

void add_comm_tests(TCase *tests)
{
    tcase_add_test(tests, a_failure_on_one_rank_reaches_all);
    tcase_add_loop_test(tests, shares_cover_the_work_once_and_evenly, 0, 10);
    tcase_add_loop_test(tests, turns_give_each_piece_to_one_rank, 0, 2);
}
