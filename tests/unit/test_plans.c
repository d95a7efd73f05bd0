/* Tests of the cost model on the examples in data/. qis plan multiplies its times by one measured speed. */
#include <stdio.h>

#include "engine/planner.h"
#include "tasks/common/inputs.h"
#include "tasks/tasks.h"
#include "unit.h"

static const char *const cases[] = {"local4",  "ladder6",  "cold7",    "local10", "pairs10",
                                    "ising12", "qbm12",    "kagome12", "ising14", "chiral12",
                                    "mixed5",  "haldane8", "tfim16",   "tfim20",  "tfim24"};

static bool read_case(const char *name, Record *record, Problem *problem)
{
    char path[4096];
    snprintf(path, sizeof path, SOURCE_LATTICES "/../data/%s.data.csv", name);
    return inputs_read_spins(&(Options){.operand = path}, &task_infer.problem, &divergence_kl, record, NULL,
                             &error) &&
           problem_view(problem, &task_infer.problem, record, &error);
}

static bool plan_on(const Problem *problem, const char *engine, int ranks, Plan *plan)
{
    const EngineOptions options = {.name = engine, .needs_curvature = true};
    const EngineType *type;
    return planner_choose(&(Demand){.problem = problem, .options = &options, .ranks = ranks, .samples = 32},
                          INFINITY, &type, plan, &error);
}

/* The numbers of ranks that are tried: all up to 17, and then the powers of two, their neighbours, and a
 * few between. */
static int next_ranks(int ranks)
{
    const int power = 1 << ilogb(ranks);
    return ranks < 17 || ranks == power || ranks == 2 * power - 1 ? ranks + 1
                                                                  : (int)fmin(ranks * 1.37, 2 * power - 1);
}

START_TEST(more_ranks_are_never_slower)
{
    static const char *const engines[] = {NULL, "dense", "chebyshev", "typicality"};
    AT_SCOPE_END(record_free) Record record = {0};
    Problem problem;
    EXPECT(read_case(cases[_i], &record, &problem));
    for (size_t e = 0; e < COUNT_OF(engines); e++) {
        double before = INFINITY;
        for (int ranks = 1; ranks <= 4096; ranks = next_ranks(ranks)) {
            Plan plan;
            EXPECT(plan_on(&problem, engines[e], ranks, &plan));
            error_set(&error, ERROR_NONE, "%s, %s on %d: %g after %g", cases[_i], plan.engine, ranks,
                      plan.seconds, before);
            EXPECT(plan.seconds <= before && plan.busy_ranks >= 1 && plan.busy_ranks <= ranks);
            before = plan.seconds;
        }
    }
}
END_TEST

START_TEST(typicality_gains_beyond_its_batches)
{
    AT_SCOPE_END(record_free) Record record = {0};
    Problem problem;
    Plan few = {0}, many = {0};
    EXPECT(read_case("tfim24", &record, &problem) && plan_on(&problem, "typicality", 1, &few));
    for (int ranks = 4; ranks <= 1024; ranks *= 4, few = many)
        EXPECT(plan_on(&problem, "typicality", ranks, &many) && many.seconds < few.seconds / 1.5);
}
END_TEST

void add_plan_tests(TCase *tests)
{
    if (world.size > 1)
        return;
    tcase_add_loop_test(tests, more_ranks_are_never_slower, 0, COUNT_OF(cases));
    tcase_add_test(tests, typicality_gains_beyond_its_batches);
}
