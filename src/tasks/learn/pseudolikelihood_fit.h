/* Maximum pseudolikelihood: the couplings minimise -sum over shots and sites i of ln P(s_i | all other
 * spins). */
#ifndef QIS_TASKS_LEARN_PSEUDOLIKELIHOOD_FIT_H
#define QIS_TASKS_LEARN_PSEUDOLIKELIHOOD_FIT_H

#include "tasks/common/classical/state.h"

/* Selects the terms, if --sparse was given, and minimises that sum, the loss. With `is_start`, the result is
 * only a start for Monte Carlo, and the fit stops within a fraction of an error bar from the minimum. */
bool pseudolikelihood_fit(const ClassicalFit *self, bool is_start, Status *status, Error *error);

/* Stores the error bars from the sandwich covariance H^-1 J H^-1 (H is the loss's Hessian, and J the
 * covariance of its gradient), or warns that they would cost too much. */
bool pseudolikelihood_errors(const ClassicalFit *self, Error *error);

#endif
