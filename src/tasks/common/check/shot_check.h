/* Tests whether a model that was fitted to shots describes them, on products of spins that it has not fitted.
 * A classical model in one basis is tested by engine/pseudolikelihood/score_tests.h, and any other by
 * comparing measured with predicted means (patches.h). */
#ifndef QIS_TASKS_COMMON_CHECK_SHOT_CHECK_H
#define QIS_TASKS_COMMON_CHECK_SHOT_CHECK_H

#include "engine/pseudolikelihood/score_tests.h"
#include "run/task.h"
#include "tasks/common/check/predictions.h"

/* The part of TaskType.answers that a task needs for shot_check_run. */
#define SHOT_CHECK_ANSWERS \
    [REQUEST_SCORE_TESTS] = score_tests_answer, [REQUEST_PREDICTIONS] = predictions_answer

/* Stores the verdict on a fit that has ended with run->status. Does nothing if the data did not come from
 * shots. `couplings` has beta times each term's coefficient, or NaN for a term that is left out. `fit_work`
 * is about the core-seconds that the fit has taken, and `samples` the random vectors of its engine; a
 * classical fit needs neither. */
bool shot_check_run(const TaskRun *run, const double *couplings, double fit_work, size_t samples,
                    Error *error);

#endif
