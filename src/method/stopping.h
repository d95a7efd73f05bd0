/* When a search ends, and with which status. Ending without convergence is not an error: the last iterate
 * is still a result. */
#ifndef QIS_METHOD_STOPPING_H
#define QIS_METHOD_STOPPING_H

#include "method/search.h"

typedef enum {
    STATUS_RUNNING,
    STATUS_CONVERGED,
    /* The tolerance is met, but only a singular density matrix (one with zero eigenvalues) has the measured
     * averages, so some couplings diverge. */
    STATUS_BOUNDARY,
    STATUS_MAX_ITERATIONS,
    /* No step makes progress any more, although the tolerance is not met. */
    STATUS_STALLED,
    STATUS_INFEASIBLE, /* no state has the measured averages */
    STATUS_INTERRUPTED,
    STATUS_FAILED,
} Status;

const char *status_name(size_t status);

/* Whether the search has met its tolerance. */
static inline bool status_meets_tolerance(Status status)
{
    return status == STATUS_CONVERGED || status == STATUS_BOUNDARY;
}

/* Whether the search has come to its own end, converged or not, rather than being unfinished or cut short. */
static inline bool status_is_final(Status status)
{
    return status != STATUS_RUNNING && status != STATUS_INTERRUPTED && status != STATUS_FAILED;
}

/* Whether the target of term j is the least or the greatest possible value of <Fj>, which only a singular
 * density matrix reaches. */
bool search_is_at_end_of_range(const Search *search, size_t j);

/* Says whether the search has ended, and why. The answer depends only on the checkpointed state, so a resumed
 * run stops where an uninterrupted one would. */
Status search_status(const Search *search, int64_t max_iterations);

#endif
