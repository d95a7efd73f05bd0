/* Why a search is over. This is no error: the iterate so far is a result in every case. */
#ifndef QIS_METHOD_STOPPING_H
#define QIS_METHOD_STOPPING_H

#include "method/search.h"

typedef enum {
    STATUS_RUNNING,
    STATUS_CONVERGED,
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

/* Whether only a singular state has the target of term j. */
bool search_is_at_end_of_range(const Search *search, size_t j);

/* Depends on the search's state alone, so a resumed run decides as the first did. */
Status search_status(const Search *search, int64_t max_iterations);

#endif
