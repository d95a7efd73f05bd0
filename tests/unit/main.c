/* Runs all unit tests, on as many ranks as it is started with. */
#include "comm/world.h"
#include "linalg/threads.h"
#include "unit.h"

Comm world;
Error error;

bool holds_everywhere(bool holds)
{
    double has_failed = !holds;
    return comm_max(&world, &has_failed, 1, &(Error){0}) && has_failed == 0 && holds;
}

double distance(const double *one, const double *other, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, fabs(one[i] - other[i]));
    return vector_finite(one, count) && vector_finite(other, count) ? largest : NAN;
}

void fill_randomly(double *values, size_t count, Random *random)
{
    for (size_t i = 0; i < count; i++)
        values[i] = 2 * random_uniform(random) - 1;
}

int main(void)
{
    static AddTests *const files[] = {add_base_tests,      add_distribution_tests, add_comm_tests,
                                      add_model_tests,     add_linalg_tests,       add_kernel_tests,
                                      add_engine_tests,    add_selection_tests,    add_library_tests,
                                      add_subnormal_tests, add_plan_tests,         add_sector_tests};
    if (!world_start(&world, &error))
        return EXIT_FAILURE;
    blas_share_cores(&world, 1);
    Suite *suite = suite_create("qis");
    TCase *tests = tcase_create("unit");
    for (size_t i = 0; i < COUNT_OF(files); i++)
        files[i](tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_set_fork_status(runner, CK_NOFORK);
    srunner_run_all(runner, comm_is_root(&world) ? CK_NORMAL : CK_SILENT);
    const int failures = srunner_ntests_failed(runner);
    srunner_free(runner);
    world_stop(&world);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
