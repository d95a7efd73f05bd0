/* Which terms the records support. Terms come in by their scores and leave by their error bars, a few for
 * each site at a time, since a strong bond makes its neighbours look needed too. */
#ifndef QIS_STATS_RECORDS_SUPPORT_H
#define QIS_STATS_RECORDS_SUPPORT_H

#include "model/problem.h"

/* In error bars: among so many terms that are all zero, one exceeds it in one case of twenty. */
double support_threshold(size_t terms);

typedef struct {
    const Problem *problem;
    double *couplings; /* NaN for a term that is out */
    double *drops;     /* how often each has left */
} Selection;

/* Whether a term acts on single sites alone. */
bool support_is_field(const TermList *terms, size_t j);

bool support_admit(const Selection *support, const double *scores, size_t *admitted, Error *error);

/* Fields stay until the last, since the couplings of a site without one would stand in for it. */
bool support_prune(const Selection *support, const double *errors, bool prunes_fields, size_t *dropped,
                   Error *error);

#endif
