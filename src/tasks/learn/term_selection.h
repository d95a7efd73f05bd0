/* Stepwise selection of the terms that the records give evidence for. A term is added if its score test is
 * significant, and dropped if its coupling is not. Only a few terms of each site change in one round,
 * since a strong bond makes its neighbours look significant too. */
#ifndef QIS_TASKS_LEARN_TERM_SELECTION_H
#define QIS_TASKS_LEARN_TERM_SELECTION_H

#include "model/problem.h"

/* The threshold of significance, in error bars. If all the terms are in truth zero, one of them exceeds it
 * with a probability of 5% (Bonferroni's correction). */
double support_threshold(size_t terms);

typedef struct {
    const Problem *problem;
    double *couplings; /* NaN for a term that is not in the model */
    double *drops;     /* how often each term has been dropped */
} Selection;

/* Whether a term is a sum of single-site operators. */
bool support_is_field(const TermList *terms, size_t j);

/* Adds terms by their `scores`: by how many error bars each would differ from zero. `admitted` gets their
 * number. */
bool support_admit(const Selection *selection, const double *scores, size_t *admitted, Error *error);

/* Drops insignificant terms, and `dropped` gets their number. Fields are dropped only with
 * `prunes_fields`, in the last rounds, since a site's couplings would otherwise imitate its missing field. */
bool support_prune(const Selection *selection, const double *errors, bool prunes_fields, size_t *dropped,
                   Error *error);

#endif
