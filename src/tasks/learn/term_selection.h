/* Stepwise selection of the terms that the measured shots give evidence for. A term is added if its score
 * (the likelihood's gradient by its coupling, in standard errors) is significant, and dropped if its coupling
 * is not. Only a few terms of each site change in one round, since a strong bond makes its neighbours look
 * significant too. */
#ifndef QIS_TASKS_LEARN_TERM_SELECTION_H
#define QIS_TASKS_LEARN_TERM_SELECTION_H

#include "tasks/common/classical/state.h"

/* The threshold of significance for this number of terms, in error bars. If all the couplings are in truth
 * zero, the probability that any exceeds the threshold is at most 5% (Bonferroni's correction). If the error
 * bars come from the scatter of `blocks` blocks of correlated shots, the threshold is that of Student's t.
 * For independent shots `blocks` is 0. */
double significance_threshold(size_t terms, size_t blocks);

/* Whether a term is a sum of single-site operators. */
bool term_is_single_site(const TermList *terms, size_t j);

/* One round of --sparse, after a fit of the terms that are in the model. Depending on fit->state->phase, adds
 * terms with large scores or drops terms that are within their errors of zero, and then sets the next
 * phase. */
bool revise_term_selection(const ClassicalFit *fit, Error *error);

#endif
