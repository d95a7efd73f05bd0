/* Stepwise selection of the terms that the records give evidence for. A term is added if its score test is
 * significant, and dropped if its coupling is not. Only a few terms of each site change in one round,
 * since a strong bond makes its neighbours look significant too. */
#ifndef QIS_TASKS_LEARN_TERM_SELECTION_H
#define QIS_TASKS_LEARN_TERM_SELECTION_H

#include "tasks/common/classical/state.h"

/* The threshold of significance, in error bars. If all the terms are in truth zero, one of them exceeds it
 * with a probability of 5% (Bonferroni's correction). */
double support_threshold(size_t terms);

/* Whether a term is a sum of single-site operators. */
bool support_is_field(const TermList *terms, size_t j);

/* One round of --sparse, after a fit of the terms that are in the model. By the fit's phase, it adds terms
 * with large scores or drops terms that are within their errors of zero, and then sets the next phase. */
bool support_revise(const ClassicalFit *fit, Error *error);

#endif
