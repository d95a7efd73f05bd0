/* Check under MPI. Every rank runs every test, and a verdict is agreed on before it is asserted, so that a
 * failure on one rank leaves none waiting. */
#ifndef QIS_TESTS_UNIT_H
#define QIS_TESTS_UNIT_H

#include <check.h>
#include <stdlib.h>

#include "base/random.h"
#include "base/text.h"
#include "base/vector.h"
#include "comm/comm.h"

extern Comm world;
extern Error error;

bool holds_everywhere(bool holds);

#define EXPECT(condition)                                                      \
    do {                                                                       \
        if (!holds_everywhere(condition)) {                                    \
            ck_abort_msg("%s; the last error: %s", #condition, error.message); \
            abort();                                                           \
        }                                                                      \
    } while (0)
#define EXPECT_NEAR(found, expected, tolerance) EXPECT(fabs((found) - (expected)) <= (tolerance))

/* The largest absolute difference of two vectors; NaN if either is not finite. */
double distance(const double *one, const double *other, size_t count);
void fill_randomly(double *values, size_t count, Random *random);

/* Each file of tests has a function that adds them to the suite. */
typedef void AddTests(TCase *tests);
AddTests add_base_tests, add_comm_tests, add_model_tests, add_linalg_tests, add_kernel_tests,
    add_engine_tests, add_selection_tests, add_library_tests, add_subnormal_tests, add_plan_tests,
    add_sector_tests, add_distribution_tests;

#endif
