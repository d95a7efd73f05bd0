/* The stages that all fits of classical spins share, whether the data are a table of averages or the shots
 * themselves. Stages and TaskRun are defined in run/task.h; here TaskRun.state is a ClassicalFit. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_STAGES_H
#define QIS_TASKS_COMMON_CLASSICAL_STAGES_H

#include "tasks/common/classical/state.h"

/* These three serve as Stages.open, Stages.progress and Stages.forecast: they set up the fit, fill in the
 * progress line, and predict the cost for `qis plan`. */
bool classical_open(TaskRun *run, Error *error);
void classical_progress(const TaskRun *run, RunProgress *report);
bool classical_forecast(const Forecast *forecast, Error *error);

/* Whether the final couplings are to maximise the likelihood, by Monte Carlo, rather than the
 * pseudolikelihood.
 */
bool classical_matches_moments(const ClassicalFit *self);

/* Adjusts the couplings until the means that Monte Carlo samples equal the data's, and then calls
 * classical_finish. */
bool classical_match_moments(TaskRun *run, Error *error);

/* Finds the couplings that grow without bound, warns of them, stores the result, and tests the model. */
bool classical_finish(TaskRun *run, Error *error);

#endif
