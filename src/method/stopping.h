/* When a search ends, and with which status. Ending without convergence is not an error: the last iterate
 * is still a result. */
#ifndef QIS_METHOD_STOPPING_H
#define QIS_METHOD_STOPPING_H

#include "method/search.h"

typedef enum {
    STATUS_RUNNING,
    STATUS_CONVERGED,
    /* The tolerance is met, but only a singular state has the data, so some couplings diverge. */
    STATUS_BOUNDARY,
    STATUS_MAX_ITERATIONS,
    STATUS_STALLED,
    STATUS_INFEASIBLE,
    STATUS_INTERRUPTED,
    STATUS_FAILED,
} Status;

const char *status_name(size_t status);

static inline bool status_is_met(Status status)
{
    return status == STATUS_CONVERGED || status == STATUS_BOUNDARY;
}

static inline bool status_is_final(Status status)
{
    return status != STATUS_RUNNING && status != STATUS_INTERRUPTED && status != STATUS_FAILED;
}

/* Whether the target of term j is at an end of the range of <Fj>, which only a singular state reaches. */
bool search_is_at_end_of_range(const Search *search, size_t j);

/* Depends only on the checkpointed state, so a resumed run stops where an uninterrupted one would. */
Status search_status(const Search *search, int64_t max_iterations);

#endif
