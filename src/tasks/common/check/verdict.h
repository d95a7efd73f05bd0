/* Turns the residuals of the tests on unfitted products into a p-value, and explains a poor fit. */
#ifndef QIS_TASKS_COMMON_CHECK_VERDICT_H
#define QIS_TASKS_COMMON_CHECK_VERDICT_H

#include "base/text.h"
#include "model/check/residual_sums.h"

typedef struct {
    UnfittedProducts products; /* in the order of tests_sort_by_shape */
    ResidualSums sums;
    /* For each test, about how much one rare outcome changes its residual. The variance of the shots cannot
     * show outcomes that never occurred, so a score is residual / sqrt(variance + rare_size * |residual|), as
     * in Bernstein's inequality. */
    double *rare_sizes;
    /* For each test, how far the model's prediction may be off. A residual counts only beyond that. */
    double *tolerances;
} ShotTests;

/* Stores the verdict, and each test's product and score under result/check/. Stores nothing if the tests can
 * tell too little. */
bool verdict_store(const ShotTests *tests, const Problem *problem, Record *record, Notes *warnings,
                   Error *error);

#endif
